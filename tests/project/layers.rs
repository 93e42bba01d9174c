//! Imports go one way, the engine is pure, and every file says what it is for.

use crate::{files, root};

/// Each module, and the modules that it may use.
const LAYERS: [(&str, &[&str]); 13] = [
    ("input", &[]),
    ("market", &[]),
    ("engine", &["market"]),
    ("protocol", &["market"]),
    ("feed", &["market", "input"]),
    ("script", &["market", "input", "engine"]),
    ("floor", &["market", "input", "engine", "script", "feed", "protocol"]),
    ("explain", &["market", "protocol", "floor"]),
    ("journal", &["market", "input", "engine", "script", "protocol", "floor", "explain"]),
    ("runtime", &["market", "input", "script", "feed", "protocol", "floor", "explain", "journal"]),
    ("desk", &["market", "input", "protocol"]),
    ("net", &["market", "input", "protocol", "floor", "runtime", "desk"]),
    (
        "cli",
        &[
            "market", "input", "script", "feed", "protocol", "floor", "journal", "runtime", "desk",
            "net",
        ],
    ),
];

/// A module's lines of code, without comments and unit tests, each with where it is.
fn code_of(module: &str) -> Vec<(String, String)> {
    let mut code = Vec::new();
    for (path, text) in files(format!("src/{module}"), "rs") {
        let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for (at, line) in text.lines().enumerate() {
            if !line.trim_start().starts_with("//") && !path.ends_with("tests.rs") {
                code.push((format!("{}:{}", path.display(), at + 1), line.to_owned()));
            }
        }
    }
    assert!(!code.is_empty(), "{module} has no code");
    code
}

fn assert_absent(module: &str, words: &[&str]) {
    for (place, line) in code_of(module) {
        assert!(!words.iter().any(|word| line.contains(word)), "{place}: {line}");
    }
}

#[test]
fn imports_go_one_way() {
    let folders = root()
        .join("src")
        .read_dir()
        .unwrap()
        .filter(|entry| entry.as_ref().unwrap().path().is_dir());
    assert_eq!(folders.count(), LAYERS.len(), "a module has no layer");
    for (module, allowed) in LAYERS {
        for (place, line) in code_of(module) {
            // `crate::{a, b}` names no one module, so it fails too and cannot hide an import.
            for path in line.split("crate::").skip(1) {
                let used: String = path.chars().take_while(char::is_ascii_lowercase).collect();
                assert!(used == module || allowed.contains(&used.as_str()), "{place}: {line}");
            }
        }
        assert_absent(module, &["super::super::super"]);
    }
}

#[test]
fn the_engine_has_no_clock_io_floats_or_randomness() {
    let impure = [
        "Instant",
        "SystemTime",
        "std::io",
        "std::fs",
        "std::thread",
        "async ",
        "f32",
        "f64",
        "rand",
        "collections::Hash",
    ];
    assert_absent("engine", &impure);
}

#[test]
fn only_the_command_line_reads_the_environment() {
    for (module, _) in LAYERS.iter().filter(|layer| layer.0 != "cli") {
        assert_absent(module, &["std::env", "env::var", "directories::"]);
    }
}

#[test]
fn every_file_opens_by_saying_what_it_is_for() {
    for (path, text) in
        ["src", "tests", "benches", "examples"].into_iter().flat_map(|folder| files(folder, "rs"))
    {
        assert!(text.starts_with("//! "), "{}", path.display());
    }
}
