//! Each of the papers' tables as a snapshot, beside a statistical test that keeps a wrong one from being accepted.

use xtask::tables::{self, FIGURES};

/// A row this steady is run again until twice its half-width is under 1%.
const MOST_CV_RERUN: f64 = 2.5;

fn check(name: &str) {
    let table = tables::all().into_iter().find(|table| table.name == name).unwrap();
    table.check_exact_column().unwrap();
    let measured = table.measure().unwrap();
    let mut sharp_rows = 0;
    for (row, measured) in table.rows.iter().zip(&measured) {
        let (case, mut ours) = (&row.case, measured.estimate.clone());
        let place = format!("{} on {} above {}", row.method, case.name, case.above);
        if let Some(range) = &row.flaw {
            // It misses part of the event, or meets it by luck, so its interval says little.
            assert!(
                range.contains(&(ours.probability / case.exact.probability)),
                "{place}: {ours:?}"
            );
            continue;
        }
        assert!(ours.distance(&case.exact) < 2.0, "{place}: {ours:?}");
        if ours.rel_error() > 0.005 && measured.cv < MOST_CV_RERUN {
            ours = bigjump::tail(&case.model, case.above, &row.settings.clone().rel_error(0.005))
                .unwrap();
            assert!(ours.distance(&case.exact) < 2.0, "{place}, run again: {ours:?}");
        }
        sharp_rows += usize::from(ours.rel_error() <= 0.005);
    }
    assert!(sharp_rows >= 3, "too few rows could show a bias of 1%");
    assert_published(name, "md", &table.page(&measured));
}

fn assert_published(name: &str, extension: &str, contents: &str) {
    insta::assert_snapshot!(name, contents);
    let kept =
        std::fs::read_to_string(xtask::root().join(format!("docs/tables/{name}.{extension}")))
            .unwrap();
    assert!(kept.replace("\r\n", "\n") == contents, "run `cargo xtask reproduce {name}`");
}

macro_rules! table_tests {
    ($($test:ident),*) => {
        $(#[test]
        fn $test() {
            check(&stringify!($test).replace('_', "-"));
        })*

        #[test]
        fn every_table_has_a_test() {
            let names: Vec<String> = tables::all().iter().map(|table| table.name.replace('-', "_")).collect();
            assert_eq!(names, [$(stringify!($test)),*]);
        }
    };
}

table_tests!(
    thesis_1,
    thesis_2,
    thesis_3,
    ruin,
    blanchet_li_1,
    blanchet_li_2,
    blanchet_li_3,
    blanchet_hult_leder_1,
    murthy_juneja_blanchet_1,
    murthy_juneja_blanchet_2
);

#[test]
fn figures() {
    for (name, draw) in FIGURES {
        assert_published(name, "svg", &draw().unwrap());
    }
}
