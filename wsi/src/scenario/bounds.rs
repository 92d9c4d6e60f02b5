//! Bounds on the shape of a scenario's TOML, checked before its tree is built.
//!
//! The tree takes over a kilobyte for each table, and stack for each level, on a thread of the program.

use toml_parser::Source;
use toml_parser::lexer::TokenKind as Token;

/// For brackets within brackets, and for the dots of one key. A scenario needs two.
const NESTING_LIMIT: usize = 8;
/// Each bracket or dot may make a table. The most events that a scenario can have need 60,000.
const MARK_LIMIT: usize = 1 << 16;

/// The offset at which `source` goes out of bounds, and how.
pub(super) fn first_excess(source: &str) -> Option<(usize, String)> {
    let (mut closers, mut dots, mut marks) = (Vec::new(), 0, 0);
    for token in Source::new(source).lex() {
        match token.kind() {
            Token::LeftSquareBracket => closers.push(Token::RightSquareBracket),
            Token::LeftCurlyBracket => closers.push(Token::RightCurlyBracket),
            Token::Dot => dots += 1,
            Token::Equals | Token::Comma | Token::Newline => {
                dots = 0;
                continue;
            }
            other => {
                closers.pop_if(|closer| *closer == other);
                continue;
            }
        }
        marks += 1;
        let problem = if closers.len().max(dots) > NESTING_LIMIT {
            format!("brackets and dotted keys may nest {NESTING_LIMIT} deep at most")
        } else if marks > MARK_LIMIT {
            format!("a scenario may have {MARK_LIMIT} brackets and dots at most")
        } else {
            continue;
        };
        return Some((token.span().start(), problem));
    }
    None
}
