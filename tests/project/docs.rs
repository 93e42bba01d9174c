//! The docs' links lead somewhere, and their commands are ones that the program has.

use std::fs;
use std::path::PathBuf;

use floorpost::internals::market::Words;

use crate::manual::output;
use crate::{files, root};

fn pages() -> Vec<(PathBuf, String)> {
    let readme = root().join("README.md");
    let mut pages = vec![(readme.clone(), fs::read_to_string(readme).unwrap())];
    pages.extend(files("docs", "md"));
    pages
}

#[test]
fn every_link_leads_to_a_file_and_every_page_is_linked() {
    let (pages, mut linked) = (pages(), Vec::new());
    for (path, text) in &pages {
        for link in text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            if !link.is_empty() && !link.contains("://") {
                let target = path.parent().unwrap().join(link).canonicalize();
                linked.push(target.unwrap_or_else(|_| panic!("{}: {link}", path.display())));
            }
        }
    }
    for (path, _) in &pages[1..] {
        assert!(
            linked.contains(&path.canonicalize().unwrap()),
            "nothing links to {}",
            path.display()
        );
    }
}

#[test]
fn every_option_in_a_documented_command_exists() {
    let (commands, mut checked) = (output(&["--help"]), 0);
    for (path, text) in pages() {
        for line in text.lines().filter_map(|line| line.trim_start().strip_prefix("floorpost ")) {
            let words: Vec<_> =
                line.split(['#', '|', '>']).next().unwrap().split_whitespace().collect();
            let depth = match words[..] {
                ["seat", _, ..] => 2,
                [command, ..] if commands.contains(&format!("\n  {command} ")) => 1,
                _ => 0,
            };
            let help = output(&[&words[..depth], &["--help"]].concat());
            for option in words.iter().filter(|word| word.starts_with("--")) {
                assert!(
                    help.contains(option.split('=').next().unwrap()),
                    "{}: {line}",
                    path.display()
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 0);
}

#[test]
fn the_readme_scenario_passes() {
    let readme = &pages()[0].1;
    let scenario = readme.split("```floor\n").nth(1).unwrap().split("```").next().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("wheel.floor");
    fs::write(&file, scenario).unwrap();
    assert!(output(&["run", file.to_str().unwrap()]).contains("1 expectation held"));
}

#[test]
fn every_order_word_is_documented() {
    for page in ["docs/rules/orders.md", "docs/protocol.md"] {
        let text = fs::read_to_string(root().join(page)).unwrap();
        let rows = text.lines().filter(|line| line.starts_with('|'));
        let code = rows.flat_map(|row| row.split('`').skip(1).step_by(2));
        let listed = code.flat_map(str::split_whitespace).filter_map(Words::named);
        let missing = Words::all() - Words::ANY_STP - listed.collect();
        assert_eq!(missing, Words::empty(), "no table in {page} has these");
    }
}
