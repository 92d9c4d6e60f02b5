//! The outputs that transform feedback writes to buffers.

use spirv::{Decoration, StorageClass};

use super::{Decorations, Global, Kind, Module};
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::Id;
use crate::spirv::limits::{MAX_FEEDBACK_BUFFERS, MAX_FEEDBACK_STRIDE, MAX_STREAMS};
use crate::spirv::operations::Declarations;
use crate::spirv::{Captures, Wire};

/// A variable or a block's member.
struct Part<'m> {
    ty: Id,
    /// Among the ports of its variable.
    first_word: usize,
    own: &'m Decorations,
    /// Each block of an array has a buffer of its own.
    block: u32,
}

impl Module {
    pub(in crate::spirv) fn captures(&self) -> Result<Option<Box<Captures>>> {
        if !self.entry.captures {
            return Ok(None);
        }
        let mut captures = Box::<Captures>::default();
        let is_output = |global: &&Global| global.class == StorageClass::Output && global.vertices.is_none();
        for global in self.globals.iter().filter(is_output) {
            self.parts(global)?.iter().try_for_each(|part| self.capture(global, part, &mut captures))?;
        }
        for capture in &mut *captures {
            capture.words.sort_by_key(|&(offset, _)| offset);
            capture.words.dedup_by_key(|&mut (offset, _)| offset);
            let fits = |&(offset, _): &(u32, Wire)| offset.saturating_add(4) <= capture.stride;
            require!(capture.words.iter().all(fits), "a captured output lies past its buffer's stride");
        }
        Ok(Some(captures))
    }

    fn parts(&self, global: &Global) -> Result<Vec<Part<'_>>> {
        let whole = self.pointee(global.pointer_type)?;
        let innermost = self.innermost(whole)?;
        let ty = self.ty(innermost)?;
        match &ty.kind {
            Kind::Struct(members) if self.decorations.of(innermost).has(Decoration::Block) => {
                let blocks = (global.ports.len() as u32).checked_div(ty.words).unwrap_or(0);
                let of_block = |block: u32| {
                    (0..).zip(members).map(move |(index, member)| Part {
                        ty: member.ty,
                        first_word: (block * ty.words + member.first_word) as usize,
                        own: self.decorations.of_member(innermost, index),
                        block,
                    })
                };
                Ok((0..blocks).flat_map(of_block).collect())
            }
            _ => Ok(vec![Part { ty: whole, first_word: 0, own: self.decorations.of(global.id), block: 0 }]),
        }
    }

    fn capture(&self, global: &Global, part: &Part<'_>, captures: &mut Captures) -> Result<()> {
        let get = |which| part.own.get(which).or(self.decorations.of(global.id).get(which));
        let (Some(mut offset), Some(buffer)) = (part.own.get(Decoration::Offset), get(Decoration::XfbBuffer))
        else {
            return Ok(());
        };
        let buffer = buffer.saturating_add(part.block);
        let [stream, stride] = [Decoration::Stream, Decoration::XfbStride].map(|it| get(it).unwrap_or(0));
        require!(buffer < MAX_FEEDBACK_BUFFERS, "there are only {MAX_FEEDBACK_BUFFERS} feedback buffers");
        require!(stream < MAX_STREAMS, "there are only {MAX_STREAMS} vertex streams");
        require!(
            offset.max(stride) <= MAX_FEEDBACK_STRIDE,
            "a captured vertex passes the limit of {MAX_FEEDBACK_STRIDE} bytes"
        );
        let capture = &mut captures[buffer as usize];
        (capture.stream, capture.stride) = (stream, stride.max(capture.stride));

        // Words follow one another, except that whatever holds a 64-bit number begins on a multiple of 8.
        let (mut word, mut waiting) = (part.first_word, vec![part.ty]);
        while let Some(id) = waiting.pop() {
            let ty = self.ty(id)?;
            let words = word..word + ty.words as usize;
            if global.port_scalars[words.clone()].iter().any(|scalar| scalar.bits == 64) {
                offset = offset.next_multiple_of(8);
            }
            match ty.kind {
                _ if words.is_empty() => {}
                Kind::Array { element, length, .. } => waiting.extend((0..length).map(|_| element)),
                Kind::Struct(ref members) => waiting.extend(members.iter().rev().map(|member| member.ty)),
                _ => {
                    word = words.end;
                    for port in &global.ports[words] {
                        capture.words.push((offset, port.wire()));
                        offset += 4;
                    }
                }
            }
        }
        Ok(())
    }
}
