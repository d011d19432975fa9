//! Files that hold the same claims in another form give those claims, and what could mislead is said.

use bigjump_claims::{Claims, ClaimsError, ClaimsOptions, Decimal, WarningCode};
use proptest::prelude::*;
use std::io::Write;

fn file(name: &str, options: &ClaimsOptions) -> Result<Claims, ClaimsError> {
    Claims::read(format!("{}/tests/files/{name}", env!("CARGO_MANIFEST_DIR")), options)
}

fn read(text: &str, options: &ClaimsOptions) -> Result<Claims, ClaimsError> {
    Claims::from_bytes(text.as_bytes(), options)
}

fn loss() -> ClaimsOptions {
    ClaimsOptions::new("loss")
}

fn dated() -> ClaimsOptions {
    loss().date("date")
}

fn years(claims: &Claims) -> Vec<u32> {
    claims.times().unwrap().iter().map(|&time| time as u32).collect()
}

#[track_caller]
fn warning(claims: &Claims, code: WarningCode) -> &str {
    &claims.warnings().iter().find(|warning| warning.is(code)).unwrap().message
}

#[track_caller]
fn assert_refused(claims: Result<Claims, ClaimsError>, cause: &str) {
    let message = claims.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

fn times(dates: &str) -> Result<Claims, ClaimsError> {
    let rows: String =
        dates.split(',').zip(70..).map(|(date, loss)| format!("{date};{loss}\n")).collect();
    read(&format!("date;loss\n{rows}"), &dated())
}

#[test]
fn each_form_of_the_clean_file_gives_its_claims() {
    let clean = file("clean.csv", &dated()).unwrap();
    for (name, options) in [
        ("subtotals.csv", dated()),
        ("year-quarter.csv", loss().date("quarter")),
        ("reversal.csv", dated().id("id")),
        ("units-row.csv", dated()),
        ("month-year.csv", loss().date("month")),
        ("policy-year.csv", loss().date("year")),
        ("spaces.txt", dated()),
        ("one-blank.csv", dated().skip_bad_rows(true)),
        ("clean.csv", ClaimsOptions::new("3").date("2")),
        ("clean.csv", loss().date("2")),
    ] {
        let claims = file(name, &options).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((claims.amounts(), years(&claims)), (clean.amounts(), years(&clean)), "{name}");
    }
    assert_eq!(file("no-header.txt", &ClaimsOptions::new("1")).unwrap().amounts(), clean.amounts());
    assert_refused(file("no-header.txt", &loss()), "give a column's number");
    let short = file("two-digit-year.csv", &loss().date("year")).unwrap();
    assert_eq!(years(&short), years(&clean).iter().map(|year| year - 35).collect::<Vec<_>>());
    let rounded: Vec<f64> = clean.amounts().iter().map(|x| (x / 10.0).round() * 10.0).collect();
    assert_eq!(file("suffix.csv", &dated()).unwrap().amounts(), rounded);
    assert_eq!(file("reversal.csv", &dated()).unwrap().amounts()[60..], [9e5, -9e5]);

    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(include_bytes!("files/clean.csv")).unwrap();
    let gzip = gzip.finish().unwrap();
    assert_eq!(Claims::from_bytes(&gzip, &dated()).unwrap().amounts(), clean.amounts());
    assert_refused(Claims::from_bytes(&gzip[..gzip.len() - 20], &dated()), "damaged gzip");
}

#[test]
fn subtotals_are_found_wherever_they_stand() {
    let groups = [[31.5, 7.25, 90.0, 4.0], [12.0, 55.5, 8.0, 21.0], [3.0, 140.0, 9.5, 17.0]];
    let rows = |year: usize| groups[year].map(|amount| format!("202{year},{amount}\n")).concat();
    let total = |year: usize| format!("202{year},{}\n", groups[year].iter().sum::<f64>());
    let each = |part: &dyn Fn(usize) -> String| (0..3).map(part).collect::<String>();
    let below = each(&|year| rows(year) + &total(year));
    for (body, options) in [
        (below.clone(), loss()),
        (below.clone() + "Total,398.75\n", dated()),
        (below.clone() + ",398.75\n", dated()),
        (below.replace(&total(2), ""), dated()),
        (each(&|year| total(year) + &rows(year)), loss()),
        (each(&rows) + &each(&total), dated()),
    ] {
        let claims = read(&format!("date,loss\n{body}"), &options).unwrap();
        assert_eq!(claims.amounts(), groups.concat(), "{body}");
        assert!(warning(&claims, WarningCode::TotalsRow).contains("132.75"));
    }
    let round = read("loss\n3000\n1000\n1000\n1000\n5000\n2000\n1000\n2000\n", &loss());
    assert_eq!(round.unwrap().amounts().len(), 8);
    // One year whose claims happen to add up is no pattern.
    let chance = format!("date,loss\n{}{}{}{}", rows(0), total(0), rows(1), rows(2));
    assert_eq!(read(&chance, &dated()).unwrap().amounts().len(), 13);
}

#[test]
fn periods_are_read_by_their_column() {
    for (periods, plain) in [
        ("72,99,00,7", "1972,1999,2000,2007"),
        ("Jan-21,Dec 99,März'05", "2021-01,1999-12,2005-03"),
        (
            "2021/22,2011/12,1999-00,2019/2020,FY2019,FY19/20,UY 21",
            "2021,2011,1999,2019,2019,2019,2021",
        ),
        ("1Q19,Q2-19,19Q3,4Q2019,Q1 FY20", "2019Q1,2019Q2,2019Q3,2019Q4,2020Q1"),
        ("20211,20214,19993", "2021Q1,2021Q4,1999Q3"),
        ("20211,20219,202112", "2021-01,2021-09,2021-12"),
        ("20211,20222", "1H21,2022 H2"),
        ("2011/12,2011/11", "Dec 2011,Nov 2011"),
        ("20211,20220", "1955-05-02,1955-05-11"),
    ] {
        assert_eq!(times(periods).unwrap().times(), times(plain).unwrap().times(), "{periods}");
    }
    for (dates, cause) in [
        ("0,2021,2022", "row 2: `0` is not a date"),
        ("2021-03-01,72", "row 3: `72` is not a date"),
        ("2021/22,2021/03", "row 2: `2021/22` is not a date"),
        ("1,2,3,4", "count months or days"),
        ("Jan-03,Feb-28,Mar-15", "a day with no year"),
        ("48,52", "century"),
        ("5Q19", "is not a date"),
    ] {
        assert_refused(times(dates), cause);
    }
}

#[test]
fn units_magnitudes_and_dashes() {
    for unit in ["EUR 000", "£'000", "($m)", "in 1.000 kr", "TEUR", "000s", "USD"] {
        let claims = read(&format!("loss\n{unit}\n26.5K\n2.5M\n-\n1bn\n"), &loss()).unwrap();
        assert_eq!(claims.amounts(), [26_500.0, 2.5e6, 0.0, 1e9], "{unit}");
        assert!(warning(&claims, WarningCode::SkippedRow).contains(unit));
    }
    for (first, amount) in [
        ("EUR 1000", 1e3),
        ("0,00€", 0.0),
        ("2,5 Mio. €", 2.5e6),
        ("5 kr", 5.0),
        ("3 kEUR", 3e3),
        ("$ -", 0.0),
    ] {
        assert_eq!(read(&format!("loss\n{first}\n"), &loss()).unwrap().amounts(), [amount]);
    }
    let dashes = read("date,loss\n2021,4\n-,-\n2022,-\nTotal,-\n", &dated()).unwrap();
    assert_eq!((dashes.amounts(), years(&dashes)), (&[4.0, 0.0][..], vec![2021, 2022]));
}

#[test]
fn columns_are_found_without_a_header_or_a_delimiter() {
    for (text, column) in [
        ("1\n2.5\n", "1"),
        ("1\n2,5\n", "1"),
        ("2,1\n7,2.5\n", "2"),
        ("Fire claims\nC1;1\nC2;2,5\n", "2"),
        ("  2021   1\n  2022 2.5\n", "2"),
        ("year,1,2,3\nA,1,8,9\nB,2.5,8,9\n", "1"),
        ("claim id   paid loss\nC 1        1\nC 2        2.5\n", "paid loss"),
        ("\"kind\" \"loss\"\n\"1\" \"big fire\" 1\n\"2\" \"\" 2.5\n", "loss"),
        ("id kind loss\na fire 1\nb fire 2.5\nTotal 3.5\nFrom our own books\n", "loss"),
    ] {
        let claims = read(text, &ClaimsOptions::new(column));
        assert_eq!(
            claims.unwrap_or_else(|error| panic!("{text}: {error}")).amounts(),
            [1.0, 2.5],
            "{text}"
        );
    }
    let (pairs, first) = ("520,72\n529,73\n", ClaimsOptions::new("1"));
    assert_refused(read(pairs, &first), "one amount or two cells");
    assert_eq!(read(pairs, &first.clone().decimal(Decimal::Comma)).unwrap().amounts()[0], 520.72);
    assert_eq!(years(&read(pairs, &first.date("2")).unwrap()), [1972, 1973]);
    assert_refused(read("id loss\na 1 234\nb 950\n", &loss()), "row 2");
    assert_refused(read("loss EUR\n1 234\n7 950\n", &loss()), "one amount or two cells");
}

#[test]
fn a_limit_follows_its_claim() {
    let text = "id,line,date,loss,limit,n\na,fire,2022,0.7,,2\nb,motor,2021,5,-99,1\n\
                a,fire,2021,0.1,0.8,2\na,motor,2023,6,none,1\nc,fire,2023,9,10,0\n";
    let options = dated().id("id").by("line").censored_at("limit").weight("n");
    let claims = read(text, &options).unwrap();
    assert_eq!(claims.amounts(), [0.8, 0.8, 5.0, 6.0]);
    assert_eq!(claims.limits().unwrap(), [0.8, 0.8, f64::INFINITY, f64::INFINITY]);
    let lines = claims.by_line();
    assert_eq!((lines[0].0, lines[0].1.limits().unwrap()), ("fire", &[0.8, 0.8][..]));
    assert_eq!((lines[1].0, years(&lines[1].1)), ("motor", vec![2021, 2023]));
    assert_eq!((years(&claims)[0], lines[1].1.row(1)), (2021, Some(5)));
    for (from, to, cause) in [
        (",,2", ",3,2", "row 4: `a` has another limit"),
        (",,2", ",,3", "another weight"),
        (",10,0", ",10,0.5", "row 6: `0.5` is not a whole number"),
        (",10,0", ",10,1e12", "at most 20 million"),
        ("b,motor", "b,", "row 3: an empty cell names no line"),
    ] {
        assert_refused(read(&text.replace(from, to), &options), cause);
    }
    let nameless = read("loss,id\n1,\n2,\n", &loss().id("id")).unwrap();
    assert!(warning(&nameless, WarningCode::NoId).contains("row 3"));
}

#[test]
fn bad_rows_are_skipped_only_on_request_and_listed() {
    let text = format!("date,loss\n{}never,3\n{}", "2021,?\n".repeat(7), "2022,5\n".repeat(9));
    assert_refused(read(&text, &dated()), "row 2");
    let skipping = dated().skip_bad_rows(true);
    let claims = read(&text, &skipping).unwrap();
    assert_eq!((claims.amounts(), years(&claims)), (&[5.0; 9][..], vec![2022; 9]));
    assert!(warning(&claims, WarningCode::BadRow).ends_with("also rows 7, 8, 9"));
    assert_refused(read(&text.replacen("2022,5", "2022,?", 2), &skipping), "row 2");
    assert_refused(read(&format!("{text}\"2023,1\n2023,2\n"), &skipping), "row 2");
}

#[test]
fn columns_in_memory_are_read_as_a_file_is() {
    let column = |name: &str, cells: [&str; 2], is_number| {
        (name.to_owned(), cells.map(str::to_owned).to_vec(), is_number)
    };
    let frame = [column("Loss", ["1.234", "5"], true), column("date", ["72", "73"], true)];
    let claims = Claims::from_columns(&frame, &dated()).unwrap();
    assert_eq!((claims.amounts(), years(&claims)), (&[1.234, 5.0][..], vec![1972, 1973]));
    assert_refused(Claims::from_columns(&[column("loss", ["1", ""], true)], &loss()), "row 2");
}

#[cfg(feature = "workbooks")]
mod workbooks {
    use super::*;
    use rust_xlsxwriter::{Formula, Workbook};

    fn saved(workbook: &mut Workbook, options: &ClaimsOptions) -> Result<Claims, ClaimsError> {
        Claims::from_bytes(&workbook.save_to_buffer().unwrap(), options)
    }

    /// Each has a hidden sheet, a hidden row, a day number and uncalculated formulas. The xls counts from 1904.
    #[test]
    fn xls_and_ods() {
        for name in ["claims.xls", "claims.ods"] {
            let claims = file(name, &dated()).unwrap();
            assert_eq!(claims.amounts(), [1234.5, 80.0, 2_500_000.25], "{name}");
            assert_eq!(claims.times(), times("2021-03-15,2022-11-02,2023-01-31").unwrap().times());
            assert!(warning(&claims, WarningCode::HiddenRows).contains("out: row 3;"));
            assert_eq!(file(name, &dated().sheet("old")).unwrap().amounts(), [5.0]);
            assert_refused(file(name, &ClaimsOptions::new("gross")), "never calculated");
        }
    }

    #[test]
    fn uncalculated_formulas_are_not_taken_for_amounts() {
        for name in ["formulas-cached-as-0.xlsx", "formulas-not-cached.xlsx"] {
            assert_refused(
                file(name, &loss()),
                "never calculated (recalculate and save); and 95 more",
            );
            assert_eq!(file(name, &loss().skip_bad_rows(true)).unwrap().amounts().len(), 300);
        }
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        sheet.write(0, 0, "loss").unwrap().write_column(1, 0, [3, 4]).unwrap();
        sheet.write(4, 0, Formula::new("SUM(A2:A4)")).unwrap();
        assert_eq!(saved(&mut workbook, &loss()).unwrap().amounts(), [3.0, 4.0]);
        let sheet = workbook.worksheet_from_index(0).unwrap();
        sheet.write(3, 0, Formula::new("A2-3")).unwrap();
        sheet.write(4, 0, Formula::new("A3*2").set_result("8")).unwrap();
        let claims = saved(&mut workbook, &loss()).unwrap();
        assert_eq!(claims.amounts(), [3.0, 4.0, 0.0, 8.0]);
        assert!(warning(&claims, WarningCode::ZeroFormulas).contains("row 4"));
    }

    #[test]
    fn a_sheet_for_each_year() {
        let book = |sheets: &[(&str, &str, u32)]| {
            let mut workbook = Workbook::new();
            for &(name, column, amount) in sheets {
                let sheet = workbook.add_worksheet().set_name(name).unwrap();
                sheet
                    .write_row(0, 0, ["date", column])
                    .unwrap()
                    .write_row(1, 0, [2000 + amount, amount])
                    .unwrap();
                sheet.set_hidden(name == "Old").set_row_hidden(amount - 1).unwrap();
            }
            workbook
        };
        let [first, second] = [("Claims 2021", "loss", 1), ("Claims 2022", "Loss", 2)];
        let mut yearly = book(&[first, second, ("Old", "loss", 3), ("Notes", "text", 4)]);
        let claims = saved(&mut yearly, &dated()).unwrap();
        assert_eq!((claims.amounts(), years(&claims)), (&[1.0, 2.0][..], vec![2001, 2002]));
        assert!(warning(&claims, WarningCode::HiddenRows).starts_with("sheet `Claims 2022`: 1 of"));
        assert_eq!(years(&saved(&mut yearly, &loss()).unwrap()), [2021, 2022]);
        assert_eq!(
            saved(&mut yearly, &loss().sheet("old, claims 2021")).unwrap().amounts(),
            [1.0, 3.0]
        );
        assert_refused(saved(&mut yearly, &loss().others(["date"])), "several sheets");
        for (third, cause) in [
            (("All", "loss", 3), "several sheets"),
            (("Claims 2023", "paid", 3), "sheet `Claims 2023`: there is no column"),
            (("Claims 2023", "loss", 2), "repeats claims"),
        ] {
            assert_refused(saved(&mut book(&[first, second, third]), &dated()), cause);
        }
        let mut hidden = book(&[("Notes", "text", 4), ("Old", "loss", 3)]);
        assert_refused(saved(&mut hidden, &loss()), "only the hidden sheet `Old`");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_amount_is_read_back_from_any_spelling(
        cents in (1..12u32).prop_flat_map(|digits| 1..10u64.pow(digits)),
        (gap, mark) in prop::sample::select(&[("", '.'), ("", ','), (",", '.'), (".", ','), (" ", ','), ("'", '.')][..]),
        (before, after) in prop::sample::select(&[("", ""), ("$", ""), ("EUR ", ""), ("", " kr"), ("", " €")][..]),
        (suffix, exponent) in prop::sample::select(&[("", 0), ("K", 3), (" k", 3), ("M", 6), ("bn", 9)][..]),
        (open, close) in prop::sample::select(&[("", ""), ("-", ""), ("(", ")"), ("", "-")][..]),
    ) {
        let mut whole = (cents / 100).to_string();
        (1..whole.len()).rev().skip(2).step_by(3).for_each(|at| whole.insert_str(at, gap));
        let text = format!("{open}{before}{whole}{mark}{:02}{suffix}{after}{close}", cents % 100);
        let sign = if open == close { "" } else { "-" };
        let amount: f64 = format!("{sign}{cents}e{}", exponent - 2).parse().unwrap();
        let claims = read(&format!("id;loss\n1;{text}\n"), &loss())?;
        prop_assert_eq!(claims.amounts(), [amount], "{}", text);
    }

    #[test]
    fn a_date_is_read_back_from_any_spelling(year in 1960..2045u32, month in 1..=12u32, day in 13..=28u32) {
        let name = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * month as usize - 3..][..3];
        let (short, next, quarter) = (year % 100, (year + 1) % 100, month.div_ceil(3));
        for (plain, spellings) in [
            (format!("{year}-{month:02}-{day}"), vec![
                format!("{day}.{month}.{year}"), format!("{month}/{day}/{year} 9:30"),
                format!("{name} {day} {year}"), format!("{year}{month:02}{day}"),
            ]),
            (format!("{year}-{month:02}-15"), vec![format!("{name}-{short:02}"), format!("{year}{month:02}")]),
            (format!("{year}-{:02}-15", 3 * quarter - 1), vec![format!("{quarter}Q{short:02}"), format!("{year}{quarter}")]),
            (format!("{year}"), vec![format!("{short:02}"), format!("FY{year}"), format!("{year}/{next:02}")]),
        ] {
            let expected = times(&plain)?.times().unwrap()[0];
            let middle = f64::from(year) + (f64::from(month) - 0.5) / 12.0;
            prop_assert!(expected as u32 == year && (plain.len() == 4 || (expected - middle).abs() < 0.14));
            for spelling in spellings {
                prop_assert_eq!(times(&spelling)?.times().unwrap()[0], expected, "{}", spelling);
            }
        }
    }

    #[test]
    fn any_cells_give_finite_claims_or_a_message(
        rows in "((20211|72|FY|Jan|[0-9]{0,6})[-/QHé ]?[0-9]{0,4}[;, ][-0-9.,KMé€( ]{0,5}\n){1,4}",
    ) {
        for options in [ClaimsOptions::new("2").date("1").skip_bad_rows(true), ClaimsOptions::new("1")] {
            if let Ok(claims) = read(&rows, &options) {
                let times = claims.times().unwrap_or_default();
                prop_assert!(times.is_empty() || times.len() == claims.amounts().len());
                prop_assert!(claims.amounts().iter().chain(times).all(|x| x.is_finite()));
            }
        }
    }
}
