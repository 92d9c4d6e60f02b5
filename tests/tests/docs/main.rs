//! Every link between the manual's pages, and from them into the source, leads somewhere, and quotations are true.

mod layers;

use std::fs;
use std::path::{Path, PathBuf};

fn pages_under(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let pages = entries.flat_map(|path| if path.is_dir() { pages_under(&path) } else { vec![path] });
    pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let headings =
        text.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_kept = |letter: &char| letter.is_alphanumeric() || "-_".contains(*letter);
    headings
        .map(|heading| heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect())
        .collect()
}

fn is_alive(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    target.exists() && (anchor.is_empty() || anchors(&target).iter().any(|known| known == anchor))
}

#[test]
fn no_link_is_dead() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let (mut checked, mut dead) = (0, Vec::new());
    for page in pages_under(&root.join("docs")).into_iter().chain([root.join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            checked += 1;
            if !is_alive(&page, link) {
                dead.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(checked > 100, "only {checked} links were found");
    assert!(dead.is_empty(), "dead links:\n{}", dead.join("\n"));
}

#[test]
fn the_contributors_page_quotes_the_file_that_it_has_just_linked() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("docs/contributing.md");
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let text = fs::read_to_string(&page).unwrap();
    let starts: Vec<_> = text.match_indices("```rust").map(|(at, fence)| at + fence.len()).collect();
    assert!(starts.len() >= 5);
    for (before, after) in starts.into_iter().map(|at| text.split_at(at)) {
        let link = before.rsplit("](").next().unwrap().split(')').next().unwrap();
        let quotation = after.split("```").next().unwrap();
        let source = fs::read_to_string(page.with_file_name(link)).unwrap();
        assert!(words(&source).contains(&words(quotation)), "{link} no longer has:{quotation}");
    }
}
