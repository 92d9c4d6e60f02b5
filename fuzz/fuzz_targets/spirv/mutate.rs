//! Changes a module one instruction at a time. A flipped byte seldom gets past the first check that it meets.

use fastrand::Rng;

const HEADER_WORDS: usize = 5;
const BOUND: usize = 3;
/// The core instructions have numbers below this.
const OPCODES: u32 = 410;
const AWKWARD: [u32; 12] = [0, 1, 2, 3, 4, 8, 32, 1024, 0x7f80_0000, 0x7fff_ffff, 0x8000_0000, u32::MAX];

/// An opcode, and then its operands.
type Instruction = Vec<u32>;

/// Gives nothing if the module cannot be cut into instructions, and now and then to let the bytes have a turn.
pub fn mutate(module: &[u32], seed: u32) -> Option<Vec<u32>> {
    let mut random = Rng::with_seed(seed.into());
    let (header, rest) = module.split_first_chunk::<HEADER_WORDS>()?;
    let mut instructions = split(rest).filter(|all| !all.is_empty() && random.u8(..16) != 0)?;
    change(&mut instructions, header[BOUND].max(1), &mut random);
    for instruction in &mut instructions {
        instruction[0] |= (instruction.len() as u32) << 16;
    }
    Some([header, &instructions.concat()[..]].concat())
}

fn split(mut words: &[u32]) -> Option<Vec<Instruction>> {
    let mut instructions = Vec::new();
    while let Some(first) = words.first() {
        let (own, rest) = words.split_at_checked(*first as usize >> 16)?;
        instructions.push([&[first & 0xffff], own.get(1..)?].concat());
        words = rest;
    }
    Some(instructions)
}

fn change(all: &mut Vec<Instruction>, bound: u32, random: &mut Rng) {
    // Function bodies come last, and deserve the most changes.
    let mut place = || random.usize(..all.len()).max(random.usize(..all.len()));
    let (here, there) = (place(), place());
    let mut own = all[here].clone();
    match random.u8(..20) {
        0 => return drop(all.remove(here)),
        1 => return all.insert(there, own),
        2 => return all.swap(here, there),
        3 => own[0] = random.u32(..OPCODES),
        4 => own[0] = own[0].wrapping_add_signed(random.i32(-4..=4)) & 0xffff,
        5 => own[0] = all[there][0],
        6 if own.len() > 1 => _ = own.pop(),
        7 => own.push(random.u32(..bound)),
        kind if own.len() > 1 => {
            let operand = random.usize(1..own.len()).max(random.usize(1..own.len()));
            // What a like instruction has in the same place is likely to be of the right kind.
            let mut like = all.iter().cycle().skip(there).take(all.len()).filter(|other| other[0] == own[0]);
            own[operand] = match kind {
                ..=8 => AWKWARD[random.usize(..AWKWARD.len())],
                9..=11 => random.u32(..bound),
                12..=15 => own[operand].wrapping_add_signed(random.i32(-6..=6)),
                _ => like.find_map(|other| other.get(operand).copied()).unwrap_or(0),
            };
        }
        _ => own[0] = all[there][0],
    }
    all[here] = own;
}
