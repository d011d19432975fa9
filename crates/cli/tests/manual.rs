//! Runs every `bigjump` command in the `sh` blocks of the README and the manual.
//!
//! Each page gets a fresh folder with a copy of `docs`. A `toml` block whose first line is a comment
//! such as `# model.toml` is saved there under that name.

#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn commands(block: &str) -> Vec<String> {
    let joined = block.replace("\\\n", " ");
    joined
        .lines()
        .map(|line| line.trim().replacen("cargo run --release --", "bigjump", 1))
        .filter(|line| line.starts_with("bigjump "))
        .collect()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir(to).unwrap();
        entries(from).for_each(|path| copy(&path, &to.join(path.file_name().unwrap())));
    } else {
        fs::copy(from, to).unwrap();
    }
}

/// Runs a page's commands in order, and counts them.
fn run_page(page: &Path, docs: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    copy(docs, &folder.path().join("docs"));
    let binaries = Path::new(env!("CARGO_BIN_EXE_bigjump")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for (language, block) in blocks(&fs::read_to_string(page).unwrap()) {
        let name = block.lines().next().and_then(|line| line.strip_prefix("# "));
        if let Some(name) = name.filter(|name| language == "toml" && name.ends_with(".toml")) {
            fs::write(folder.path().join(name), block).unwrap();
        }
        for command in commands(if language == "sh" { block } else { "" }) {
            let mut shell = Command::new("bash");
            shell.args(["-o", "pipefail", "-c", &command]).current_dir(&folder);
            let output =
                shell.env("PATH", &search_path).env("HOME", folder.path()).output().unwrap();
            let errors = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{}: {command}\n{errors}", page.display());
            count += 1;
        }
    }
    count
}

#[test]
fn the_commands_of_every_page_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let docs = root.join("docs");
    let pages =
        entries(&root).chain(entries(&docs)).filter(|path| path.extension() == Some("md".as_ref()));
    let count: usize = pages.map(|page| run_page(&page, &docs)).sum();
    assert!(count >= 3, "the tutorial alone has three commands, but {count} were found");
}
