//! Cadence: the repeating pattern of how many vblanks lie between frames, such as film's 3:2.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

/// Each step of a pattern has a bit in [`Pattern::breaks`].
const LONGEST_PATTERN: usize = 32;
const LONGEST_DETECTED: usize = 8;
/// Detection tries about this many places, spread over the whole run, for candidates.
const SAMPLES: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Pattern(Vec<u64>);

impl Pattern {
    /// The shortest pattern that explains the intervals: a longer one must halve the breaks.
    pub(crate) fn detect(intervals: &[u64]) -> Option<Self> {
        let mut best: Option<(Self, usize)> = None;
        // Anything fits a pattern that is never repeated.
        let longest = (intervals.len() / 3).clamp(1, LONGEST_DETECTED);
        for length in 1..=longest {
            let candidate = Self::commonest(intervals, length)?;
            let breaks = candidate.breaks(intervals.iter().copied()).count();
            if best.as_ref().is_none_or(|(_, fewest)| 2 * breaks < *fewest) {
                best = Some((candidate, breaks));
            }
            if breaks == 0 {
                break;
            }
        }
        best.map(|(pattern, _)| pattern)
    }

    fn commonest(intervals: &[u64], length: usize) -> Option<Self> {
        // Samples are runs of neighbours, so that no stride can fall into step with the pattern.
        const RUN: usize = 100;
        let stride = (intervals.len() / (SAMPLES / RUN)).max(RUN);
        let mut counts = BTreeMap::<Vec<u64>, usize>::new();
        for start in (0..intervals.len()).step_by(stride) {
            for window in intervals[start..].windows(length).take(RUN) {
                *counts.entry(greatest_rotation(window)).or_default() += 1;
            }
        }
        counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(steps, _)| Self(steps))
    }

    /// The positions of the intervals that break the pattern, which may start, and resume after a
    /// break, at any of its steps.
    pub(crate) fn breaks(&self, intervals: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
        let length = self.0.len();
        let any_step = u64::MAX >> (64 - length);
        let mut possible_steps = any_step;
        intervals.enumerate().filter_map(move |(position, interval)| {
            let steps = self.0.iter().enumerate();
            let matching = steps.fold(0, |bits, (index, &step)| bits | u64::from(step == interval) << index);
            let fitting = matching & possible_steps;
            let next_steps = (fitting << 1 | fitting >> (length - 1)) & any_step;
            possible_steps = if fitting == 0 { any_step } else { next_steps };
            (fitting == 0).then_some(position)
        })
    }
}

/// One spelling for all rotations of a pattern: 3:2, never 2:3.
fn greatest_rotation(steps: &[u64]) -> Vec<u64> {
    (0..steps.len()).map(|start| [&steps[start..], &steps[..start]].concat()).max().unwrap_or_default()
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let steps: Option<Vec<u64>> =
            text.split([':', ',', '-']).map(|step| step.trim().parse().ok()).collect();
        steps.filter(|steps| steps.len() <= LONGEST_PATTERN).map(Self).ok_or(format!(
            "expected the vblanks per frame, such as 1, 2 or 3:2, in at most {LONGEST_PATTERN} steps"
        ))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(u64::to_string).collect::<Vec<_>>().join(":"))
    }
}
