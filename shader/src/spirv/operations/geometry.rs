//! The functions of GLSL.std.450 that take whole vectors.

use spirv::GlslStd450Op as Glsl;

use super::matrix::sum_of_products;
use super::{Floats, Words, bits, floats};
use crate::builder::F32;
use crate::spirv::error::{Result, refuse, require};

pub(super) fn evaluate<'b>(op: Glsl, operands: &[Words<'b>]) -> Result<Words<'b>> {
    require!(operands.iter().all(|words| (1..=4).contains(&words.len())), "{op:?} takes scalars or vectors");
    let operands: Vec<Floats> = operands.iter().map(|words| floats(words)).collect();
    Ok(match (op, &operands[..]) {
        (Glsl::Length, [x]) => bits([length(x)]),
        (Glsl::Distance, [x, y]) => bits([length(&pairs(x, y).map(|(x, y)| x - y).collect::<Floats>())]),
        (Glsl::Normalize, [x]) => {
            let scale = 1.0 / length(x);
            bits(x.iter().map(|&x| x * scale))
        }
        (Glsl::Cross, [x, y]) if x.len() == 3 && y.len() == 3 => {
            // Unfused, so that parallel vectors give exactly zero.
            bits([(1, 2), (2, 0), (0, 1)].map(|(i, j)| x[i] * y[j] - x[j] * y[i]))
        }
        (Glsl::FaceForward, [normal, incident, reference]) => {
            let faces_forward = dot(reference, incident).lt(0.0);
            bits(normal.iter().map(|&normal| faces_forward.select(normal, -normal)))
        }
        (Glsl::Reflect, [incident, normal]) => {
            let scale = dot(normal, incident) * -2.0;
            bits(pairs(incident, normal).map(|(incident, normal)| normal.mul_add(scale, incident)))
        }
        (Glsl::Refract, [incident, normal, ratio]) => refract(incident, normal, ratio[0]),
        _ => refuse!("the operands do not suit {op:?}"),
    })
}

fn pairs<'a, 'b>(x: &'a [F32<'b>], y: &'a [F32<'b>]) -> impl Iterator<Item = (F32<'b>, F32<'b>)> + 'a {
    x.iter().copied().zip(y.iter().copied())
}

fn dot<'b>(x: &[F32<'b>], y: &[F32<'b>]) -> F32<'b> {
    sum_of_products(pairs(x, y), true)
}

fn length<'b>(x: &[F32<'b>]) -> F32<'b> {
    match x {
        [scalar] => scalar.abs(),
        _ => dot(x, x).sqrt(),
    }
}

fn refract<'b>(incident: &[F32<'b>], normal: &[F32<'b>], ratio: F32<'b>) -> Words<'b> {
    let cosine = dot(normal, incident);
    let discriminant = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    let scale = ratio.mul_add(cosine, discriminant.sqrt());
    let is_reflected = discriminant.lt(0.0);
    bits(
        pairs(incident, normal)
            .map(|(incident, normal)| is_reflected.select(0.0, ratio * incident - scale * normal)),
    )
}
