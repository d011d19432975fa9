//! One result in each format.

use bigjump_report::{Description, Estimate, Format, Results, TailResult};

fn main() {
    let model =
        Description::from_iter([("model".into(), "sum".into()), ("count".into(), 5.into())]);
    let results = Results::new(
        model,
        1,
        vec![TailResult::new(25.0, Estimate::within("lattice", 0.010_492_7, 2e-6))],
    );
    for format in [Format::Text, Format::Json, Format::Csv] {
        println!("{}", results.write(format));
    }
}
