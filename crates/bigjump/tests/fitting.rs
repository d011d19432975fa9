//! Synthetic claims that a plain fit gets wrong, and the interval for the error of a fit.

use bigjump::{
    Claims, ClaimsOptions, Fit, FitOptions, Inflation, Level, ModelFile, Quantile, Settings, Size,
    WarningCode, YearRange,
};

fn read(name: &str, options: ClaimsOptions) -> Claims {
    Claims::read(format!("{}/tests/data/{name}.csv", env!("CARGO_MANIFEST_DIR")), &options).unwrap()
}

fn fit(name: &str, options: FitOptions) -> Fit {
    let date = if ["clean", "reversal"].contains(&name) { "date" } else { "year" };
    bigjump::fit(&read(name, ClaimsOptions::new("loss").date(date)), &options).unwrap()
}

fn settings() -> Settings {
    Settings::new().time_limit(600.0)
}

fn level() -> Level {
    Level::new(0.995).unwrap()
}

fn capital(file: &ModelFile) -> Quantile {
    file.quantiles(&[level()], &settings()).unwrap().results.remove(0)
}

fn file(fit: &Fit) -> ModelFile {
    fit.model_text().unwrap().parse().unwrap()
}

#[track_caller]
fn assert_near(found: f64, right: f64, tolerance: f64) {
    assert!((found / right - 1.0).abs() < tolerance, "{found}, not {right}");
}

#[track_caller]
fn assert_gives(fit: &Fit, parameters: &[f64], value_at_risk: f64, tolerance: f64) {
    let chosen = fit.fits.iter().find(|one| one.law == fit.law).unwrap();
    for (found, &right) in chosen.parameters.iter().zip(parameters) {
        assert_near(found.value, right, 5e-4);
    }
    let found = bigjump::quantile(&fit.model().unwrap().into(), level(), &settings()).unwrap();
    assert_near(found.quantile, value_at_risk, tolerance);
}

#[test]
fn each_sign_is_noticed_and_names_its_option() {
    use WarningCode::{LowerEdge, PileAtTop, Reversal, SizeTrend, ThinLastYears};
    let signs = [
        ("truncated", LowerEdge, "reported_over"),
        ("capped", PileAtTop, "censored_at"),
        ("inflation", SizeTrend, "inflation=fit"),
        ("late-years", ThinLastYears, "years=2015:2021"),
        ("reversal", Reversal, "id"),
    ];
    let clean = fit("clean", FitOptions::new()).warnings;
    for (name, code, option) in signs {
        let warnings = fit(name, FitOptions::new().over(0.0)).warnings;
        let warning = warnings.iter().find(|one| one.is(code)).expect(name);
        assert!(warning.message.contains(&format!("option `{option}`")), "{warning}");
        assert!(!clean.iter().any(|one| one.is(code)));
    }
}

#[test]
fn each_option_gives_the_right_figure() {
    let new = FitOptions::new;
    assert_gives(&fit("clean", new()), &[], 168_777.0, 1e-3);
    assert_gives(
        &fit("pareto-over", new().over(1e3).law("pareto")),
        &[2.003, 1e3],
        106_225.0,
        1e-3,
    );
    let unasked = fit("pareto-over", new().over(1e3));
    assert_eq!([unasked.law, unasked.fits[0].law], ["gpd"; 2]);
    assert_gives(
        &fit("truncated", new().reported_over(1e4).law("lognormal")),
        &[8.053, 1.483],
        2.3e6,
        0.03,
    );
    assert_gives(
        &fit("capped", new().censored_at(1e5).law("lomax")),
        &[1.4992, 9993.0],
        4.78e6,
        3e-3,
    );
    assert_gives(&fit("inflation", new().inflation(Inflation::Rate(0.1))), &[], 316e3, 0.03);
    assert_gives(
        &fit("late-years", new().years(YearRange::new(2015, 2021).unwrap())),
        &[],
        91e3,
        0.03,
    );
    let limited = read("capped", ClaimsOptions::new("loss").date("year").censored_at("limit"));
    assert_gives(&bigjump::fit(&limited, &new().law("lomax")).unwrap(), &[1.4992], 4.78e6, 3e-3);
}

#[test]
fn all_the_options_together_recover_next_years_law() {
    // Evenly spread claims that grow by 8% a year, seen from 10 up and cut off at 300.
    let truth: Size = "lomax(shape=2, scale=30)".parse().unwrap();
    let (mut amounts, mut years) = (Vec::new(), Vec::new());
    for (year, claims) in (2015..2021).zip([1000, 1200, 1400, 1600, 1800, 2000]) {
        let ranks = (0..claims).map(|rank| (f64::from(rank) + 0.5) / f64::from(claims));
        let seen =
            ranks.map(|rank| truth.isf(rank) * 1.08f64.powi(year - 2020)).filter(|&x| x > 10.0);
        amounts.extend(seen.map(|x| x.min(300.0)));
        years.resize(amounts.len(), year.to_string());
    }
    let claims = Claims::new(amounts).with_dates(&years, None).unwrap();
    let options = FitOptions::new().reported_over(10.0).censored_at(300.0).law("lomax");
    let options =
        options.years(YearRange::new(2015, 2019).unwrap()).exposure([10., 12., 14., 16., 18., 20.]);
    for (inflation, over) in
        [(Inflation::Rate(0.08), None), (Inflation::Fit, None), (Inflation::Rate(0.08), Some(40.0))]
    {
        let fit = bigjump::fit(&claims, &options.clone().inflation(inflation).over(over)).unwrap();
        assert_near(fit.adjustments.inflation.unwrap(), 0.08, 0.02);
        for amount in [20.0, 100.0, 400.0] {
            let yearly = fit.count.as_ref().unwrap().mean() * fit.size.sf(amount);
            assert_near(yearly, 2000.0 * truth.sf(amount), 0.01);
        }
    }
}

#[test]
fn totals_that_the_model_cannot_reach_are_warned_of() {
    let body: Size = "lognormal(mu=0, sigma=1)".parse().unwrap();
    let mut amounts: Vec<f64> =
        (0..2000).map(|rank| body.isf((f64::from(rank) + 0.5) / 2000.0)).collect();
    for (largest, is_implausible) in [(35.0, false), (2000.0, true)] {
        amounts[0] = largest;
        let options = FitOptions::new().count("poisson(mean=2000)".parse().ok()).law("lognormal");
        let fit = bigjump::fit(&Claims::new(amounts.clone()), &options).unwrap();
        assert_eq!(
            fit.warnings.iter().any(|one| one.is(WarningCode::ImplausibleTotals)),
            is_implausible
        );
    }
}

#[test]
fn the_fit_interval_follows_the_model_into_other_terms() {
    let fit = fit("capped", FitOptions::new().censored_at(1e5).over_auto(true));
    let (text, plain) = (fit.model_text().unwrap(), file(&fit));
    let ends = |file: &ModelFile| {
        let row = capital(file);
        let [low, high] = row.fit_interval.unwrap();
        assert!(0.0 < low && low < row.interval[0] && row.interval[1] < high, "{row:?}");
        [low, high]
    };
    let [low, high] = ends(&plain);
    assert_eq!(ends(&file(&fit)), [low, high]);
    assert!(ends(&plain.clone().set("count", "poisson(mean=400)"))[0] > 2.0 * low);
    let size = fit.size.to_string();
    let capped = format!("{}, limit=1e5)", size.strip_suffix(')').unwrap());
    assert!(ends(&plain.clone().set("size", capped))[1] < high / 2.0);
    assert_eq!(capital(&plain.clone().set("size", "lomax(shape=2)")).fit_interval, None);

    let treaty = plain.set("reinsurance", "['excess_of_loss(attachment=1e5, limit=1e6)']");
    let price = treaty.price(&settings().rel_error(0.01)).unwrap().results.remove(0);
    let [cheap, dear] = price.fit_interval.unwrap();
    assert!(2.0 * cheap < dear && (cheap..dear).contains(&price.expected_loss.unwrap()));

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("line.toml"), text).unwrap();
    let book = "model = 'portfolio'\nlines = [{name = 'a', file = 'line.toml'}, {name = 'b', count = 1, size = '1'}]";
    std::fs::write(folder.path().join("book.toml"), book).unwrap();
    let in_book = ends(&ModelFile::read(folder.path().join("book.toml")).unwrap());
    assert_near(in_book[0], low, 0.03);
    assert_near(in_book[1], high, 0.03);
}

#[test]
fn a_threshold_below_every_claim_keeps_its_interval_under_a_factor() {
    let fit = fit("truncated", FitOptions::new().over(1e4));
    let scaled = format!("{}, times=1.1)", fit.size.to_string().strip_suffix(')').unwrap());
    let [plain, scaled] = [file(&fit), file(&fit).set("size", scaled)]
        .map(|file| capital(&file).fit_interval.unwrap());
    assert_near(scaled[1], 1.1 * plain[1], 0.02);
}

#[test]
fn an_older_record_gives_the_range_of_its_two_laws() {
    let file = "count = 1\nsize = 'lomax(shape=2)'\n[fit]\nclaims = 2\ntotal_claims = 2\nranked = []\n\
        size = 'lomax(shape=2)'\nplausible = ['lomax(shape=3)', 'lomax(shape=1)']\nparameters = {}\nstd_errors = {}";
    let row = capital(&file.parse().unwrap());
    // Each end is computed to 1%, and then moved out by that error.
    let ([low, high], exact) = (row.fit_interval.unwrap(), [200f64.cbrt() - 1.0, 199.0]);
    assert!((0.98..=1.0).contains(&(low / exact[0])) && (1.0..1.02).contains(&(high / exact[1])));
    assert!(row.warnings.iter().any(|one| one.is(WarningCode::PartialFitInterval)));
}

#[test]
fn a_fit_that_was_warned_of_casts_doubt_on_its_interval() {
    for (options, is_doubted) in
        [(FitOptions::new(), true), (FitOptions::new().censored_at(1e5), false)]
    {
        let warnings = capital(&file(&fit("capped", options))).warnings;
        assert_eq!(warnings.iter().any(|one| one.message.contains("pile-at-top")), is_doubted);
    }
}

#[test]
fn a_wide_range_does_not_start_at_zero() {
    let page = bigjump::report(&file(&fit("wide-range", FitOptions::new())), &settings(), "")
        .unwrap()
        .html;
    assert!(
        page.contains("Plausible value at risk")
            && !page.contains(">0 to ")
            && !page.contains("NaN")
    );
}
