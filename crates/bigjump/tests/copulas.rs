//! Portfolios under a copula, against closed forms and against integrals from outside the project.

use bigjump::{Level, Method, Model, ModelFile, Settings, Size};

fn keys(dependence: &str, lines: &[&str]) -> ModelFile {
    let line = |(place, line): (usize, &&str)| {
        let keys = if line.contains("count") {
            line.to_string()
        } else {
            format!("count = 1\nsize = '{line}'")
        };
        format!("[[lines]]\nname = 'L{place}'\n{keys}\n")
    };
    let lines: String = lines.iter().enumerate().map(line).collect();
    format!("model = 'portfolio'\ndependence = '{dependence}'\n{lines}").parse().unwrap()
}

fn portfolio(dependence: &str, lines: &[&str]) -> Model {
    keys(dependence, lines).model().unwrap()
}

fn settings() -> Settings {
    Settings::new().rel_error(3e-3).time_limit(300.0)
}

#[track_caller]
fn assert_near(found: f64, truth: f64) {
    assert!((found / truth - 1.0).abs() < 6e-3, "{found:e} is not {truth:e}");
}

#[track_caller]
fn assert_tail(model: &Model, above: f64, truth: f64) {
    let result = bigjump::tail(model, above, &settings()).unwrap();
    assert!(result.converged && result.warnings.is_empty(), "{result:?}");
    assert_near(result.probability, truth);
}

const LOMAX: [&str; 2] = ["lomax(shape=2)", "lomax(shape=2.2, scale=3)"];
const NORMAL: [&str; 3] = ["normal(mean=1, sd=1)", "normal(mean=2, sd=2)", "normal(mean=0, sd=3)"];
/// Under it the normal lines have a total of mean 3 and standard deviation 4, with these covariances.
const MATRIX: &str = "gaussian(correlation=[[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]])";
const COVARIANCES: [f64; 3] = [1.4, 5.6, 9.0];

#[test]
fn each_family_gives_its_tail() {
    let clayton = ["lomax(shape=0.9)", "lomax(shape=1.8)", "lomax(shape=2.6)"];
    assert_tail(&portfolio("clayton(theta=0.4)", &clayton), 1e6, 3.981_092_648e-6);
    assert_tail(&portfolio("clayton(theta=1.2)", &clayton[..2]), 100.0, 0.016_309_601_09);
    assert_tail(&portfolio("gumbel(theta=1.5)", &LOMAX), 1e4, 4.847_175_978e-8);
    assert_tail(&portfolio("student_t(df=4, correlation=0.5)", &LOMAX), 1e3, 5.575_557_271e-6);
    let together = portfolio("gaussian(correlation=0.9)", &["lognormal(mu=0, sigma=0.25)"; 30]);
    assert_tail(&together, 1e4, 3.596_126_987e-132);
}

#[test]
fn a_line_may_be_a_whole_year() {
    let lines = [
        "count = 'poisson(mean=20)'\nsize = 'lomax(shape=1.8, scale=50)'",
        "count = 'negative_binomial(size=10, mean=300)'\nsize = 'lognormal(mu=1, sigma=1)'",
    ];
    assert_tail(&portfolio("gaussian(correlation=0.5)", &lines), 1e4, 3.003_773_994_7e-3);
}

/// With next to no correlation, the lattice has the answer.
#[test]
fn limits_and_annual_terms_need_two_lines_at_once() {
    let lines = [
        "lomax(shape=2, limit=600)",
        "lomax(shape=2, limit=600)",
        "count = 'poisson(mean=2)'\nsize = 'lomax(shape=3)'\nview = 'ceded'\n\
         reinsurance = ['excess_of_loss(attachment=2, limit=300, reinstatements=[1])']",
        "lomax(shape=3.5)",
    ];
    let truth =
        bigjump::tail(&portfolio("independent", &lines), 1000.0, &settings().rel_error(1e-4))
            .unwrap();
    assert_eq!(truth.method, "lattice");
    assert_tail(&portfolio("gaussian(correlation=1e-9)", &lines), 1000.0, truth.probability);
}

#[test]
fn normal_lines_have_normal_figures() {
    let (model, total): (_, Size) =
        (portfolio(MATRIX, &NORMAL), "normal(mean=3, sd=4)".parse().unwrap());
    for level in [0.1, 0.995, 1.0 - 1e-9].map(|level| Level::new(level).unwrap()) {
        let (found, quantile) =
            (bigjump::quantile(&model, level, &settings()).unwrap(), total.isf(level.tail()));
        assert!(found.converged && found.warnings.is_empty(), "{found:?}");
        assert_near(found.quantile, quantile);
        assert_near(found.expected_shortfall.unwrap(), quantile + total.mean_excess(quantile));
    }

    let quantile = total.isf(0.005);
    let shares =
        bigjump::allocate(&model, &[Level::new(0.995).unwrap()], &settings()).unwrap().results;
    for ((share, mean), covariance) in shares.iter().zip([1.0, 2.0, 0.0]).zip(COVARIANCES) {
        let excess = quantile + total.mean_excess(quantile) - 3.0;
        assert_near(share.contribution.unwrap(), mean + covariance / 16.0 * excess);
    }

    let layer =
        bigjump::price_layers(&model, &[20.0], None, &settings()).unwrap().results.remove(0);
    assert_near(layer.expected_loss.unwrap(), total.sf(20.0) * total.mean_excess(20.0));
    assert_near(layer.attach_probability, total.sf(20.0));

    let moments = bigjump::moments(&model, &settings()).unwrap().results.remove(0);
    assert_near(moments.sd.unwrap(), 4.0);
    assert!((moments.mean.unwrap() - 3.0).abs() < 1e-9 && moments.skewness.unwrap().abs() < 6e-3);
}

#[test]
fn a_shortfall_holds_with_a_tail_index_near_1() {
    let model = portfolio("student_t(df=1.2, correlation=0.5)", &["student_t(df=1.2)"; 2]);
    let total: Size = format!("student_t(df=1.2, scale={})", 3f64.sqrt()).parse().unwrap();
    let (found, quantile) = (
        bigjump::quantile(&model, Level::new(0.99).unwrap(), &settings()).unwrap(),
        total.isf(0.01),
    );
    assert_near(found.expected_shortfall.unwrap(), quantile + total.mean_excess(quantile));
}

/// Each line loses with a chance of 0.1, and both with 1 - 2 * 0.9 + C(0.9, 0.9).
#[test]
fn atoms_are_found_exactly_and_shared_out() {
    let lines =
        ["discrete(values=[0, 1], weights=[9, 1])", "discrete(values=[0, 2], weights=[9, 1])"];
    let (model, both) =
        (portfolio("clayton(theta=1)", &lines), 1.0 - 1.8 + 1.0 / (2.0 / 0.9 - 1.0));
    let levels = [0.5, 0.95, 0.999].map(|level| Level::new(level).unwrap());
    let found = bigjump::quantiles(&model, &levels, &settings()).unwrap().results;
    assert_eq!(
        found.iter().map(|it| it.interval).collect::<Vec<_>>(),
        [[0.0; 2], [2.0; 2], [3.0; 2]]
    );
    assert_near(found[0].expected_shortfall.unwrap(), 0.6);
    let shares = bigjump::allocate(&model, &levels[1..2], &settings()).unwrap().results;
    assert_near(shares[0].contribution.unwrap(), both / 0.05);
    assert_near(shares[1].contribution.unwrap(), 2.0);
}

#[test]
fn a_stop_loss_applies_to_the_dependent_total() {
    let keys = keys(MATRIX, &NORMAL).set("reinsurance", "stop_loss(attachment=10, limit=5)");
    let (net, total): (_, Size) = (keys.model().unwrap(), "normal(mean=3, sd=4)".parse().unwrap());
    assert_tail(&net, 11.0, total.sf(16.0));
    let found = bigjump::quantile(&net, Level::new(0.99).unwrap(), &settings()).unwrap();
    assert_eq!(found.interval, [10.0; 2]);
    assert_near(
        found.expected_shortfall.unwrap(),
        10.0 + total.sf(15.0) * total.mean_excess(15.0) / 0.01,
    );
    let paid = [10.0, 15.0].map(|from| total.sf(from) * total.mean_excess(from));
    assert_near(
        bigjump::price(&net, &settings()).unwrap().results[0].expected_loss.unwrap(),
        paid[0] - paid[1],
    );
}

#[test]
fn comonotone_figures_add_up_exactly() {
    let model = portfolio("comonotone", &["pareto(shape=2)", "pareto(shape=2, scale=3)"]);
    let found = bigjump::quantile(&model, Level::new(0.99).unwrap(), &Settings::new()).unwrap();
    assert!(
        (found.quantile - 40.0).abs() < 1e-9
            && (found.expected_shortfall.unwrap() - 80.0).abs() < 1e-8
    );
    assert!(
        (bigjump::tail(&model, 4e10, &Settings::new()).unwrap().probability / 1e-20 - 1.0).abs()
            < 1e-11
    );
    let shares =
        bigjump::allocate(&model, &[Level::new(0.99).unwrap()], &Settings::new()).unwrap().results;
    assert!((shares[1].contribution.unwrap() - 60.0).abs() < 1e-8);
}

#[test]
fn plain_simulation_and_the_scenarios_agree_with_the_closed_form() {
    let (model, total): (_, Size) =
        (portfolio(MATRIX, &NORMAL), "normal(mean=3, sd=4)".parse().unwrap());
    let crude = bigjump::tail(&model, 7.0, &settings().method(Method::Crude)).unwrap();
    assert_near(crude.probability, total.sf(7.0));
    let drawn = bigjump::scenarios(&model, 30.0, &Settings::new().samples(40_000)).unwrap().results;
    assert!(drawn.len() == 40_000 && drawn.iter().all(|it| it.value > 30.0 && it.line.is_some()));
    let mean = drawn.iter().map(|it| it.terms[1]).sum::<f64>() / 4e4;
    assert_near(mean, 2.0 + COVARIANCES[1] / 16.0 * (27.0 + total.mean_excess(30.0)));
}

#[test]
fn the_report_sets_the_capital_between_the_extremes() {
    let report =
        bigjump::report(&keys("gumbel(theta=1.5)", &LOMAX), &settings().rel_error(0.01), "")
            .unwrap();
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);
    // The comonotone value at risk is sqrt(200) - 1 + 3 (200^(1 / 2.2) - 1).
    assert!(report.html.contains("if the lines were independent, and 43.4"));
}

#[test]
fn a_bad_copula_is_refused_with_the_reason() {
    let refusal = |keys: ModelFile| keys.model().unwrap_err().to_string();
    for (dependence, reason) in [
        (
            "gaussian(correlation=[[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]])",
            "not symmetric: correlation[0][1] is 0.5",
        ),
        (
            "gaussian(correlation=[[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]])",
            "not positive semi-definite",
        ),
        ("gaussian(correlation=-0.6)", "it must be at least -1/2"),
        ("gaussian(correlation=[[1, 0.5], [0.5, 1]])", "2 rows, for 3 lines"),
        ("gaussian(correlation=[[1, 0, 0], [0, 2, 0], [0, 0, 1]])", "the diagonal must be 1"),
        ("gaussian(correlation=[[1, nan, 0], [nan, 1, 0], [0, 0, 1]])", "from -1 to 1"),
        ("gaussian(correlation=[[1, 0], [0, 1, 0], [0, 0, 1]])", "not square"),
        ("gumbel(theta=0.5)", "from 1.002 to 100, or 1 for independence"),
        ("student_t(correlation=0.5)", "needs `df`"),
        ("frank(theta=2)", "clayton"),
    ] {
        let message = refusal(keys(dependence, &NORMAL));
        assert!(message.contains(reason), "{message}");
    }
    let year = "count = 'poisson(mean=2)'\nsize = 'lomax(shape=3)'";
    assert!(refusal(keys("comonotone", &[year; 2]).set("shock", 0.1)).contains("not both"));
    assert!(
        refusal(keys("comonotone", &[year; 2]).set("basis", "occurrence"))
            .contains("only the lines' totals")
    );
}

#[test]
fn a_singular_matrix_is_taken() {
    // The first two lines cancel.
    let lines = ["normal(mean=0, sd=5)", "normal(mean=0, sd=5)", "lomax(shape=2)"];
    let model = portfolio("gaussian(correlation=[[1, -1, 0], [-1, 1, 0], [0, 0, 1]])", &lines);
    assert_tail(&model, 999.0, 1e-6);
}

#[test]
fn a_line_keeps_its_far_lower_tail() {
    let model =
        portfolio("gaussian(correlation=-0.99)", &["normal(mean=0, sd=2)", "normal(mean=0, sd=1)"]);
    let total: Size = format!("normal(mean=0, sd={})", 1.04f64.sqrt()).parse().unwrap();
    assert_tail(&model, 10.0, total.sf(10.0));
    let (model, total): (_, Size) = (
        portfolio("student_t(df=3, correlation=-0.5)", &["student_t(df=3)"; 2]),
        "student_t(df=3)".parse().unwrap(),
    );
    assert_tail(&model, 1e10, total.sf(1e10));
}

#[test]
fn rounding_is_no_event_where_lines_cancel() {
    let model = portfolio("gaussian(correlation=-1)", &["normal(mean=0, sd=1)"; 2]);
    assert_eq!(bigjump::tail(&model, 0.0, &settings()).unwrap().probability, 0.0);
}

#[test]
fn a_quota_share_scales_each_contribution() {
    let model =
        keys("comonotone", &["pareto(shape=2)"; 2]).set("reinsurance", "quota_share(share=0.25)");
    let shares =
        bigjump::allocate(&model.model().unwrap(), &[Level::new(0.99).unwrap()], &settings())
            .unwrap();
    assert_near(shares.results[0].contribution.unwrap(), 15.0);
}

#[test]
fn a_quantile_that_runs_out_of_time_claims_nothing() {
    let (model, level) = (portfolio("gumbel(theta=1.002)", &LOMAX), Level::new(0.999).unwrap());
    let found = bigjump::quantile(&model, level, &settings().time_limit(1e-9)).unwrap();
    assert!(
        !found.converged && found.quantile < 1e3 && found.interval == [0.0, f64::MAX],
        "{found:?}"
    );
}
