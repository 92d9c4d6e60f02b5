//! The modules of `icd` can be read in an order in which each needs only those before it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

fn source_under(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source_under(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

/// The first name of each path that starts at the crate's root.
fn imports(source: &str) -> BTreeSet<String> {
    let name = |path: &str| path.trim().chars().take_while(|&it| it.is_alphanumeric() || it == '_').collect();
    let paths = source.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(name).collect()
}

#[test]
fn no_modules_of_the_icd_import_one_another_in_a_circle() {
    let mut modules = BTreeMap::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../icd/src")).unwrap() {
        let path = entry.unwrap().path();
        modules.insert(path.file_stem().unwrap().to_str().unwrap().to_owned(), imports(&source_under(&path)));
    }
    assert!(modules["device"].contains("queue"));
    while !modules.is_empty() {
        let is_next = |(name, imports): &(&String, &BTreeSet<String>)| {
            imports.iter().all(|import| import == *name || !modules.contains_key(import))
        };
        let next = modules.iter().find(is_next).map(|(name, _)| name.clone());
        let next = next.unwrap_or_else(|| panic!("there is a circle among {:?}", modules.keys()));
        modules.remove(&next);
    }
}
