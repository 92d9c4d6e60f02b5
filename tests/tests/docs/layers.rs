//! The modules of each folder can be read in an order in which each needs only those before it.
//!
//! A module may use what its parent defines: a folder's `mod.rs` and its files are one unit.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const CRATES: &[&str] = &["cli", "client", "icd", "jit", "lockstep", "rasterizer", "shader", "tests", "wsi"];

/// The names from the crate's root down to a module or an item.
type Names = Vec<String>;

/// Each module of a crate, and the paths within the crate that it mentions.
#[derive(Default)]
struct Modules(BTreeMap<Names, Vec<Names>>);

impl Modules {
    fn read(&mut self, folder: &Path, parent: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let mut module = parent.to_vec();
            module.extend((!["mod", "lib", "main"].contains(&stem)).then(|| stem.to_owned()));
            if path.is_dir() {
                self.read(&path, &module);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add(module, &fs::read_to_string(&path).unwrap());
            }
        }
    }

    fn add(&mut self, module: Names, source: &str) {
        let source = source.split("\nmod tests {").next().unwrap();
        let code: String = source.lines().flat_map(|line| [line.split("//").next().unwrap(), " "]).collect();
        let starts = ["crate::", "super::", "use "].into_iter().flat_map(|start| code.match_indices(start));
        let starts = starts.filter(|(at, _)| !code[..*at].ends_with("::"));
        let paths = starts.flat_map(|(at, _)| paths(&mut code[at..].trim_start_matches("use ")));
        let absolute = paths.map(|path| {
            path.into_iter().fold(module.clone(), |mut names, name| {
                match name.as_str() {
                    "crate" => names.clear(),
                    "super" => drop(names.pop()),
                    "self" => {}
                    _ => names.push(name),
                }
                names
            })
        });
        self.0.insert(module.clone(), absolute.collect());
    }

    /// The module that defines what `path` names, past any `use` that passes it on.
    fn home_of<'a>(&'a self, mut path: &'a [String]) -> &'a [String] {
        let mut seen = BTreeSet::new();
        loop {
            let length = (0..=path.len()).rfind(|&length| self.0.contains_key(&path[..length])).unwrap();
            let (module, item) = (&path[..length], path.get(length));
            let is_source =
                |other: &&Names| other.last() == item && **other != path[..path.len().min(length + 1)];
            match self.0[module].iter().find(is_source) {
                Some(source) if seen.insert(source) => path = source,
                _ => return module,
            }
        }
    }

    /// The modules that lie on a circle of siblings, or between two.
    fn circles(&self) -> BTreeSet<String> {
        let mut arrows = BTreeSet::new();
        for (module, paths) in &self.0 {
            for home in paths.iter().map(|path| self.home_of(path)) {
                let fork = module.iter().zip(home).position(|(own, other)| own != other);
                arrows.extend(fork.map(|fork| (module[..=fork].join("::"), home[..=fork].join("::"))));
            }
        }
        loop {
            let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = arrows.iter().cloned().unzip();
            let count = arrows.len();
            arrows.retain(|(source, target)| targets.contains(source) && sources.contains(target));
            if arrows.len() == count {
                return sources;
            }
        }
    }
}

/// Takes a path off the front of `code`, and spells it out if it has braces.
fn paths(code: &mut &str) -> Vec<Names> {
    *code = code.trim_start();
    if let Some(list) = code.strip_prefix('{') {
        *code = list;
        let mut all = Vec::new();
        loop {
            all.extend(paths(code));
            let end = code.find([',', '}']).unwrap();
            let is_last = code[end..].starts_with('}');
            *code = &code[end + 1..];
            if is_last {
                return all;
            }
        }
    }
    let (name, rest) = code.split_at(code.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap());
    *code = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { paths(code) } else { vec![Names::new()] };
    let head = (!name.is_empty()).then(|| name.to_owned());
    tails.into_iter().map(|tail| head.iter().cloned().chain(tail).collect()).collect()
}

#[test]
fn no_modules_import_one_another_in_a_circle() {
    for name in CRATES {
        let mut modules = Modules::default();
        modules.read(&Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(name).join("src"), &[]);
        let circles = modules.circles();
        assert!(circles.is_empty(), "{name} has a circle among {circles:?}");
    }
}

#[test]
fn a_circle_is_found_in_a_folder_and_through_a_name_that_is_passed_on() {
    let mut modules = Modules::default();
    for (module, source) in [
        ("", "mod farm;"),
        ("farm", "pub use hen::{Hen, Perch};"),
        ("farm hen", "use crate::farm::{egg::{self, Egg}, straw};"),
        ("farm egg", "fn hatch() -> super::Hen {}"),
        ("farm fox", "use super::Hen;"),
        ("farm straw", "// use super::Hen;"),
    ] {
        modules.add(module.split_whitespace().map(str::to_owned).collect(), source);
    }
    assert_eq!(Vec::from_iter(modules.circles()), ["farm::egg", "farm::hen"]);
}
