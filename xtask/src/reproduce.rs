//! `cargo xtask reproduce`: writes or checks the files under docs/tables.

use crate::tables::{self, FIGURES};
use anyhow::{Context, Result, ensure};
use std::fs;

/// Regenerates the tables and the figures with these `names`, or all. With `check` it only compares.
///
/// It also holds each table's stored exact values against our own solvers.
pub fn run(names: &[String], check: bool) -> Result<()> {
    let tables = tables::all();
    let known: Vec<&str> =
        tables.iter().map(|table| table.name).chain(FIGURES.map(|(name, _)| name)).collect();
    for name in names {
        ensure!(
            known.contains(&name.as_str()),
            "there is no table `{name}`; choose from {}",
            known.join(", ")
        );
    }
    let wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    let folder = crate::root().join("docs/tables");
    let mut stale = Vec::new();
    let mut keep = |file: String, contents: &str| -> Result<()> {
        let path = folder.join(&file);
        if !check {
            fs::create_dir_all(&folder)?;
            fs::write(&path, contents)
                .with_context(|| format!("cannot write {}", path.display()))?;
            eprintln!("wrote docs/tables/{file}");
        } else if fs::read_to_string(&path)
            .map_or(true, |kept| kept.replace("\r\n", "\n") != contents)
        {
            stale.push(format!("docs/tables/{file}"));
        }
        Ok(())
    };
    for table in tables.iter().filter(|table| wanted(table.name)) {
        table.check_exact_column()?;
        let page = table.page(&table.measure()?);
        if !check {
            println!("{page}");
        }
        keep(format!("{}.md", table.name), &page)?;
    }
    for (name, draw) in FIGURES.into_iter().filter(|(name, _)| wanted(name)) {
        keep(format!("{name}.svg"), &draw()?)?;
    }
    ensure!(stale.is_empty(), "these differ from a fresh run: {}", stale.join(", "));
    if check {
        eprintln!("no differences");
    }
    Ok(())
}
