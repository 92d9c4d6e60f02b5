//! The entries of a table, each with its place in the file.

use std::ops::RangeInclusive;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::PARTS;
use crate::scenario::{Named, units};
use crate::text;

/// A problem at a byte offset of the source.
pub(super) struct Problem(pub(super) usize, pub(super) String);

/// One `key = value`, with the key in its right spelling.
pub(super) struct Entry<'a> {
    pub(super) key: &'static str,
    pub(super) offset: usize,
    pub(super) value: &'a DeValue<'a>,
}

/// The table's entries in the order of the file, each matched to one of `known`.
pub(super) fn entries<'a>(table: &'a DeTable<'a>, known: &[&'static str]) -> Result<Vec<Entry<'a>>, Problem> {
    let mut pairs: Vec<(&Spanned<_>, _)> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    let mut entries = Vec::new();
    for (spelled, value) in pairs {
        let offset = spelled.span().start;
        let key = known_key(spelled.get_ref(), known).map_err(|problem| Problem(offset, problem))?;
        if key != "event" && find(&entries, key).is_some() {
            return Err(Problem(offset, format!("{key} is given twice")));
        }
        entries.push(Entry { key, offset, value: value.get_ref() });
    }
    Ok(entries)
}

fn known_key(spelled: &str, known: &[&'static str]) -> Result<&'static str, String> {
    let among =
        |keys: &[&'static str]| keys.iter().copied().find(|key| text::fold(key) == text::fold(spelled));
    among(known).ok_or_else(|| match PARTS.iter().find_map(|(keys, place)| Some((among(keys)?, place))) {
        Some((key, place)) => format!("{key} belongs {place}"),
        None => {
            let nearest = text::nearest(spelled, known.iter().copied());
            format!("unknown key {}; did you mean \"{nearest}\"?", text::quote(spelled))
        }
    })
}

pub(super) fn find<'a, 'b>(entries: &'b [Entry<'a>], key: &str) -> Option<&'b Entry<'a>> {
    entries.iter().find(|entry| entry.key == key)
}

impl<'a> Entry<'a> {
    /// The tables that begin with `[[key]]`, each with its offset and its entries.
    pub(super) fn tables(
        &self,
        known: &[&'static str],
    ) -> impl Iterator<Item = Result<(usize, Vec<Self>), Problem>> {
        let tables: Vec<(usize, &DeValue)> = match self.value {
            DeValue::Array(items) => items.iter().map(|item| (item.span().start, item.get_ref())).collect(),
            single => vec![(self.offset, single)],
        };
        tables.into_iter().map(move |(offset, table)| match table {
            DeValue::Table(table) => Ok((offset, entries(table, known)?)),
            _ => Err(self.refuse(format!("each {0} is a table that begins with [[{0}]]", self.key))),
        })
    }

    pub(super) fn refuse(&self, why: impl AsRef<str>) -> Problem {
        Problem(self.offset, format!("{}: {}", self.key, why.as_ref()))
    }

    /// Numbers may be quoted or not, so every single value is read from its text.
    fn spelling(&self, value: &DeValue) -> Result<String, Problem> {
        match value {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(i128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |number| number.to_string())),
            DeValue::Float(number) => Ok(number.as_str().to_owned()),
            DeValue::Boolean(flag) => Ok(flag.to_string()),
            other => {
                Err(self.refuse(format!("expected a number or a text in quotes, found {}", other.type_str())))
            }
        }
    }

    pub(super) fn parse<T>(&self, parser: impl Fn(&str) -> Result<T, String>) -> Result<T, Problem> {
        parser(&self.spelling(self.value)?).map_err(|why| self.refuse(why))
    }

    pub(super) fn count(&self, range: RangeInclusive<u64>) -> Result<u64, Problem> {
        self.parse(|spelling| units::count(spelling, range.clone()))
    }

    pub(super) fn duration(&self, range: RangeInclusive<Duration>) -> Result<Duration, Problem> {
        match self.parse(units::duration)? {
            short if short < *range.start() => Err(self.refuse(format!("the least is {:?}", range.start()))),
            long if long > *range.end() => Err(self.refuse(format!("the most is {:?}", range.end()))),
            duration => Ok(duration),
        }
    }

    pub(super) fn words<T: Named>(&self) -> Result<Vec<T>, Problem> {
        self.list(T::from_name)
    }

    /// An array, or one text with commas. What is there twice counts once.
    pub(super) fn list<T: PartialEq>(
        &self,
        parser: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Vec<T>, Problem> {
        let spellings = self.spellings()?;
        let mut values = Vec::new();
        for word in spellings.iter().flat_map(|list| list.split(',')).filter(|word| !word.trim().is_empty()) {
            let value = parser(word).map_err(|why| self.refuse(why))?;
            if !values.contains(&value) {
                values.push(value);
            }
        }
        Ok(values)
    }

    /// The items of an array, or the one value that stands in its place.
    pub(super) fn spellings(&self) -> Result<Vec<String>, Problem> {
        match self.value {
            DeValue::Array(items) => items.iter().map(|item| self.spelling(item.get_ref())).collect(),
            single => self.spelling(single).map(|spelling| vec![spelling]),
        }
    }
}
