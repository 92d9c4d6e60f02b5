//! For each pass, a file of small routines before and after it. Each example is a comment, `before`, and `after`.
//!
//! `RENEW_EXAMPLES=1` writes what the passes give now into the files.

use std::fmt::Write;

use super::*;
use crate::ir::parse::parse;

/// The body of a routine, with its values numbered from 1.
fn text_of(function: &Function) -> String {
    let (text, mut seen) = (function.to_string(), Vec::new());
    let mut pieces = text.split_once('\n').unwrap().1.split('%');
    let mut renumbered = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (number, rest) = piece.split_at(piece.find(|letter: char| !letter.is_ascii_digit()).unwrap());
        if !seen.contains(&number) {
            seen.push(number);
        }
        write!(renumbered, "%{}{rest}", seen.iter().position(|&known| known == number).unwrap() + 1).unwrap();
    }
    renumbered
}

fn check(name: &str, pass: impl Fn(&mut Function) -> Changed) {
    let path = format!("{}/src/passes/examples/{name}.ir", env!("CARGO_MANIFEST_DIR"));
    let file = std::fs::read_to_string(&path).unwrap();
    let examples = file.trim_end().split("\n\n").map(|example| {
        let (comment, rest) = example.split_once("\nbefore\n").unwrap();
        let mut function = parse(rest.split_once("\nafter").unwrap().0);
        function.validate().unwrap();
        let before = text_of(&function);
        pass(&mut function);
        function.validate().unwrap();
        format!("{comment}\nbefore\n{before}after\n{}", text_of(&function))
    });
    let found = examples.collect::<Vec<_>>().join("\n");
    if std::env::var_os("RENEW_EXAMPLES").is_some_and(|value| value == "1") {
        return std::fs::write(path, found).unwrap();
    }
    assert!(found == file, "{name}.ir would now be:\n{found}");
}

macro_rules! examples {
    ($($pass:ident),*) => {$(
        #[test]
        fn $pass() {
            check(stringify!($pass), super::$pass::run);
        }
    )*};
}

examples!(arrays, straighten, trivial_phis, dead_code, unroll, loop_tails, atomics, memory, expand, hoist);

#[test]
fn ssa() {
    check("ssa", |function| super::ssa::run(function).is_ok());
}

#[test]
fn masks() {
    check("masks", |function| super::masks::run(function, Uniformity::of_source(function)));
}
