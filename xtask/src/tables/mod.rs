//! The papers' experiments, one file a paper.

mod blanchet_hult_leder;
mod blanchet_li;
mod cost;
mod figure;
mod murthy_juneja_blanchet;
mod overview;
mod page;
mod table;
mod thesis;

pub use table::{Measured, Row, Table};

/// Draws a figure as SVG.
pub type Draw = fn() -> anyhow::Result<String>;

/// Every figure, under its name on the command line, which is also that of its file.
pub const FIGURES: [(&str, Draw); 2] =
    [("figure-1", figure::figure), ("overview", overview::overview)];

/// Every table, in the order of the papers.
pub fn all() -> Vec<Table> {
    let papers = [
        thesis::tables(),
        blanchet_li::tables(),
        blanchet_hult_leder::tables(),
        murthy_juneja_blanchet::tables(),
    ];
    papers.into_iter().flatten().collect()
}
