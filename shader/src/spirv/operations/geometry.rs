//! The functions of GLSL.std.450 that take whole vectors.

use spirv::GlslStd450Op as Glsl;

use super::matrix::sum_of_products;
use super::{Numbers, Words, bits, numbers};
use crate::builder::Float;
use crate::spirv::error::{Result, refuse, require};

pub(super) fn evaluate<'b, F: Float<'b>>(op: Glsl, operands: &[Words<'b>]) -> Result<Words<'b>> {
    let operands: Vec<Numbers<F>> = operands.iter().map(|words| numbers(words)).collect();
    require!(operands.iter().all(|x| (1..=4).contains(&x.len())), "{op:?} takes scalars or vectors");
    Ok(match (op, &operands[..]) {
        (Glsl::Length, [x]) => bits([length(x)]),
        (Glsl::Distance, [x, y]) => bits([length(&pairs(x, y).map(|(x, y)| x - y).collect::<Numbers<F>>())]),
        (Glsl::Normalize, [x]) => {
            let scale = x[0].like(1.0) / length(x);
            bits(x.iter().map(|&x| x * scale))
        }
        (Glsl::Cross, [x, y]) if x.len() == 3 && y.len() == 3 => {
            // Unfused, so that parallel vectors give exactly zero.
            bits([(1, 2), (2, 0), (0, 1)].map(|(i, j)| x[i] * y[j] - x[j] * y[i]))
        }
        (Glsl::FaceForward, [normal, incident, reference]) => {
            let faces_forward = dot(reference, incident).lt(normal[0].like(0.0));
            bits(normal.iter().map(|&normal| F::choose(faces_forward, normal, -normal)))
        }
        (Glsl::Reflect, [incident, normal]) => {
            let scale = dot(normal, incident) * normal[0].like(-2.0);
            bits(pairs(incident, normal).map(|(incident, normal)| normal.mul_add(scale, incident)))
        }
        (Glsl::Refract, [incident, normal, ratio]) => refract(incident, normal, ratio[0]),
        _ => refuse!("the operands do not suit {op:?}"),
    })
}

fn pairs<F: Copy>(x: &[F], y: &[F]) -> impl Iterator<Item = (F, F)> {
    x.iter().copied().zip(y.iter().copied())
}

fn dot<'b, F: Float<'b>>(x: &[F], y: &[F]) -> F {
    sum_of_products(pairs(x, y), true)
}

fn length<'b, F: Float<'b>>(x: &[F]) -> F {
    match x {
        [scalar] => scalar.abs(),
        _ => dot(x, x).sqrt(),
    }
}

fn refract<'b, F: Float<'b>>(incident: &[F], normal: &[F], ratio: F) -> Words<'b> {
    let cosine = dot(normal, incident);
    let (zero, one) = (ratio.like(0.0), ratio.like(1.0));
    let discriminant = one - ratio * ratio * (one - cosine * cosine);
    let scale = ratio.mul_add(cosine, discriminant.sqrt());
    let is_reflected = discriminant.lt(zero);
    bits(
        pairs(incident, normal)
            .map(|(incident, normal)| F::choose(is_reflected, zero, ratio * incident - scale * normal)),
    )
}
