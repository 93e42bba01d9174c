//! Every written scenario: the case files, the drills and the examples in the docs.

use std::fs;
use std::path::{Path, PathBuf};

use floorpost::internals::script::{self, Scenario};

pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|it| it == extension));
    files.sort();
    files
}

pub fn cases(folder: &str) -> Vec<Scenario> {
    let read = |path: &PathBuf| script::read(path).unwrap_or_else(|error| panic!("{error}"));
    files(folder, "floor").iter().flat_map(read).collect()
}

/// The `floor` blocks of a page make one file, whose lines keep their numbers. The pages of the
/// rules all begin with the set-up that `docs/rules.md` gives.
pub fn examples() -> Vec<Scenario> {
    let blocks = |path: &Path| {
        let (page, mut inside) = (fs::read_to_string(path).unwrap(), false);
        let lines = page.lines().map(|line| match line.strip_prefix("```") {
            Some(language) => {
                inside = language == "floor";
                "\n".into()
            }
            None => format!("{}\n", if inside { line } else { "" }),
        });
        String::from_iter(lines)
    };
    let set_up = blocks(&Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/rules.md"));
    let set_up = set_up.split("\nscenario").next().unwrap();
    let pages = files("docs", "md").into_iter().map(|page| (page, ""));
    let rules = files("docs/rules", "md").into_iter().map(|page| (page, set_up.trim()));
    let read = |(page, set_up): (PathBuf, &str)| {
        // The set-up takes the place of the page's first lines, which are prose.
        let text = blocks(&page);
        let text = format!("{set_up}{}", &text[set_up.matches('\n').count()..]);
        script::parse(&page.display().to_string(), &text).unwrap_or_else(|error| panic!("{error}"))
    };
    pages.chain(rules).flat_map(read).collect()
}

pub fn all() -> Vec<Scenario> {
    [cases("tests/cases"), cases("drills"), examples()].concat()
}
