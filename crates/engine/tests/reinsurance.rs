//! Questions under treaties, against enumeration and against simulation written here.

use bigjump_engine::models::internal::Form;
use bigjump_engine::models::rand::RngExt;
use bigjump_engine::models::{AnyModel, Count, Line, Portfolio, Reinsured, Sum, Treaty, View};
use bigjump_engine::{
    Level, Method, Options, Settings, WarningCode, moments, price_layers, quantile, scenarios,
    tail, tails,
};
use bigjump_lattice::JointLattice;

const ENDLESS: f64 = f64::INFINITY;
const VIEWS: [View; 3] = [View::Net, View::Ceded, View::Gross];

/// Layers as attachment, limit, share, annual deductible and annual limit; a quota share; and a stop
/// loss as attachment and limit.
#[derive(Clone, Copy, Debug)]
struct Terms(&'static [[f64; 5]], f64, Option<[f64; 2]>);

const TOWER: &[[f64; 5]] =
    &[[2.0, 2.0, 1.0, 1.0, 4.0], [4.0, 3.0, 0.5, 0.0, 6.0], [8.0, 4.0, 1.0, 0.0, 4.0]];
const PROGRAMMES: [Terms; 6] = [
    Terms(TOWER, 0.0, None),
    Terms(TOWER, 0.25, Some([12.0, 6.0])),
    Terms(&[[2.0, 5.0, 1.0, 0.0, ENDLESS]], 0.0, Some([8.0, 9.0])),
    Terms(&[[2.0, 5.0, 0.75, 3.0, 10.0]], 0.0, None),
    Terms(&[[0.0, 3.0, 0.5, 2.0, 5.0], [5.0, ENDLESS, 1.0, 0.0, 9.0]], 0.0, None),
    Terms(&[[1.0, 6.0, 0.5, 0.0, 6.0], [4.0, 6.0, 0.5, 2.0, ENDLESS]], 0.0, None),
];

fn layer(amount: f64, attachment: f64, limit: f64) -> f64 {
    (amount - attachment).clamp(0.0, limit)
}

impl Terms {
    fn treaties(self) -> Vec<Treaty> {
        let layers = self.0.iter().map(|[attachment, limit, share, deductible, most]| {
            format!(
                "excess_of_loss(attachment={attachment}, limit={limit}, share={share}, \
                 annual_deductible={deductible}, annual_limit={most})"
            )
        });
        let share = (self.1 > 0.0).then(|| format!("quota_share(share={})", self.1));
        let stop =
            self.2.map(|[from, limit]| format!("stop_loss(attachment={from}, limit={limit})"));
        layers.chain(share).chain(stop).map(|text| text.parse().unwrap()).collect()
    }

    fn net(self, claims: &[f64]) -> f64 {
        let paid = self.0.iter().map(|&[attachment, limit, share, deductible, most]| {
            let total = claims.iter().map(|&claim| layer(claim, attachment, limit)).sum();
            share * layer(total, deductible, most)
        });
        let left = (1.0 - self.1) * (claims.iter().sum::<f64>() - paid.sum::<f64>());
        left - self.2.map_or(0.0, |[attachment, limit]| layer(left, attachment, limit))
    }
}

fn seen(view: View, gross: f64, net: f64) -> f64 {
    match view {
        View::Net => net,
        View::Ceded => gross - net,
        _ => gross,
    }
}

fn claims(count: &str, size: &str) -> Sum {
    Sum::new(count.parse().unwrap(), size.parse().unwrap()).unwrap()
}

fn by(method: Method, rel_error: f64) -> Settings {
    let options = Options::new().threads(1).time_limit(120.0).rel_error(rel_error);
    Settings::new().options(options).method(method).cross_check(false)
}

const SIZE: &str = "discrete(values=[1, 3, 6, 11], weights=[0.5, 0.25, 0.15, 0.1])";
const ATOMS: [(f64, f64); 4] = [(1.0, 0.5), (3.0, 0.25), (6.0, 0.15), (11.0, 0.1)];

/// Every set of so many claims of [`SIZE`], with its probability.
fn sets_of(claims: usize) -> Vec<(Vec<f64>, f64)> {
    let mut sets = vec![(Vec::new(), 1.0)];
    for (claim, mass) in ATOMS {
        for (mut set, mut chance) in sets.clone() {
            for copies in 1..=claims - set.len() {
                set.push(claim);
                chance *= mass * set.len() as f64 / copies as f64;
                sets.push((set.clone(), chance));
            }
        }
    }
    sets.retain(|(set, _)| set.len() == claims);
    sets
}

/// Every year of a `count` of such claims, but for those too rare to matter.
fn years(count: &str) -> Vec<(Vec<f64>, f64)> {
    let count: Count = count.parse().unwrap();
    let with = |n: u64| sets_of(n as usize).into_iter().map(move |(set, chance)| (n, set, chance));
    (0..=count.isf(1e-13))
        .flat_map(with)
        .map(|(n, set, chance)| (set, count.pmf(n) * chance))
        .collect()
}

const SIX_TRIALS: &str = "binomial(trials=6, p=0.6)";

/// Values and their probabilities.
struct Law(Vec<(f64, f64)>);

impl Law {
    fn tail(&self, above: f64) -> f64 {
        self.0.iter().filter(|(value, _)| *value > above).map(|(_, mass)| mass).sum()
    }

    fn figures(&mut self, tail: f64) -> [f64; 2] {
        self.0.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut passed = 0.0;
        let holds = |(_, mass): &&(f64, f64)| {
            passed += mass;
            passed > tail
        };
        let quantile = self.0.iter().find(holds).unwrap().0;
        let excess: f64 =
            self.0.iter().map(|(value, mass)| mass * (value - quantile).max(0.0)).sum();
        [quantile, quantile + excess / tail]
    }

    /// Holds a `method` to this law's tail, at atoms and between them.
    fn check_tails(&mut self, model: &dyn AnyModel, method: Method, rel_error: f64, tails: &[f64]) {
        for &level in tails {
            let at = self.figures(level)[0];
            for above in [at, at - 0.01] {
                let (exact, found) =
                    (self.tail(above), tail(model, above, &by(method, rel_error)).unwrap());
                let widths = if method == Method::Lattice { 1.0 } else { 2.0 };
                let is_right =
                    (found.probability - exact).abs() <= widths * found.half_width() + 1e-11;
                assert!(found.converged && is_right, "{model:?} {above} {exact} {found:?}");
            }
        }
    }

    fn mean_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.0.iter().map(|&(value, mass)| mass * function(value)).sum()
    }

    fn check_moments(&self, model: &dyn AnyModel) {
        let (mean, settings) = (self.mean_of(|x| x), by(Method::Lattice, 1e-4));
        let sd = self.mean_of(|x| (x - mean).powi(2)).sqrt();
        let skewness = self.mean_of(|x| ((x - mean) / sd).powi(3));
        let found = moments(model, &settings).unwrap().results.remove(0);
        let priced = price_layers(model, &[1.5], Some(4.25), &settings).unwrap().results.remove(0);
        let found =
            [found.mean, found.sd, found.skewness, priced.expected_loss].map(Option::unwrap);
        let exact = [mean, sd, skewness, self.mean_of(|x| layer(x, 1.5, 4.25))];
        let is_right =
            (0..4).all(|k| (found[k] - exact[k]).abs() <= 1e-4 * exact[k].abs().max(1.0));
        assert!(is_right, "{model:?} {found:?} {exact:?}");
    }

    /// Holds the solver, where it applies, to the tails, the quantiles and the shortfalls.
    fn check_solver(&mut self, model: &dyn AnyModel) {
        if tail(model, 1.0, &by(Method::Lattice, 0.1)).is_err() {
            return;
        }
        self.check_tails(model, Method::Lattice, 1e-6, &[0.4, 0.03, 0.0005]);
        self.check_moments(model);
        for level in [0.6, 0.97, 0.9995] {
            let exact = self.figures(1.0 - level);
            let found =
                quantile(model, Level::new(level).unwrap(), &by(Method::Lattice, 1e-4)).unwrap();
            let figures = [found.quantile, found.expected_shortfall.unwrap()];
            let is_right = (0..2).all(|k| (figures[k] - exact[k]).abs() <= 1e-4 * exact[k]);
            assert!(found.converged && is_right, "{model:?} {exact:?} {found:?}");
        }
    }
}

/// Each programme's net and ceded totals of a `count` of discrete claims, with their laws.
fn discrete_models(count: &str) -> impl Iterator<Item = (Reinsured, Law)> {
    let years = years(count);
    let views = PROGRAMMES.into_iter().flat_map(|terms| [(terms, View::Net), (terms, View::Ceded)]);
    views.map(move |(terms, view)| {
        let value = |claims: &[f64]| seen(view, claims.iter().sum(), terms.net(claims));
        let law = Law(years.iter().map(|(claims, chance)| (value(claims), *chance)).collect());
        (Reinsured::new(claims(count, SIZE), terms.treaties(), view).unwrap(), law)
    })
}

#[test]
fn the_solver_matches_enumeration_for_each_kind_of_count() {
    for count in [SIX_TRIALS, "poisson(mean=2)", "negative_binomial(size=4.5, mean=1.2)"] {
        discrete_models(count).for_each(|(model, mut law)| law.check_solver(&model));
    }
}

#[test]
fn the_sampler_matches_enumeration() {
    for (model, mut law) in discrete_models(SIX_TRIALS) {
        law.check_tails(&model, Method::Conditional, 0.008, &[0.5]);
        law.check_tails(&model, Method::Conditional, 0.08, &[0.0005]);
    }
}

fn book(counts: [&str; 2], size: &str, shock: f64, terms: [Terms; 3], view: View) -> Portfolio {
    let line = |index: usize| {
        let line = Line::new(index.to_string(), claims(counts[index], size));
        line.reinsured(terms[index].treaties(), View::Net).unwrap()
    };
    Portfolio::new(vec![line(0), line(1)], shock)
        .unwrap()
        .reinsured(terms[2].treaties(), view)
        .unwrap()
}

fn value_of_book(lines: [&[f64]; 2], terms: [Terms; 3], view: View) -> f64 {
    let kept = terms[0].net(lines[0]) + terms[1].net(lines[1]);
    seen(view, lines.concat().iter().sum(), terms[2].net(&[kept]))
}

/// Every year of two lines of discrete claims, whose Poisson means of 0.5 and 0.25 have a shock of 0.25.
fn shocked_years() -> Vec<([Vec<f64>; 2], f64)> {
    let total: Count = "negative_binomial(size=16, mean=0.75)".parse().unwrap();
    let (mut years, sets) = (Vec::new(), (0..=13).map(sets_of).collect::<Vec<_>>());
    for n in 0..=13 {
        let split: Count = format!("binomial(trials={}, p=2/3)", n.max(1)).parse().unwrap();
        for k in 0..=n {
            let chance = total.pmf(n as u64) * if n > 0 { split.pmf(k as u64) } else { 1.0 };
            for (a, p) in &sets[k] {
                years.extend(
                    sets[n - k].iter().map(|(b, q)| ([a.clone(), b.clone()], chance * p * q)),
                );
            }
        }
    }
    years
}

const SHOCKED: [&str; 2] = ["poisson(mean=0.5)", "poisson(mean=0.25)"];

#[test]
fn a_portfolio_under_a_shock_matches_enumeration() {
    let years = shocked_years();
    for (second, own, view) in [
        (PROGRAMMES[2], Terms(&[], 0.5, Some([3.0, 2.0])), View::Net),
        (PROGRAMMES[2], Terms(&[], 0.0, Some([4.0, 4.0])), View::Ceded),
        (PROGRAMMES[3], Terms(&[], 0.5, None), View::Ceded),
    ] {
        let terms = [PROGRAMMES[0], second, own];
        let values =
            years.iter().map(|([a, b], chance)| (value_of_book([a, b], terms, view), *chance));
        let (mut law, model) = (Law(values.collect()), book(SHOCKED, SIZE, 0.25, terms, view));
        law.check_solver(&model);
        law.check_tails(&model, Method::Conditional, 0.005, &[0.1]);
    }
}

#[test]
fn the_lines_shares_of_the_shortfall_match_enumeration() {
    let (years, terms) = (shocked_years(), [PROGRAMMES[0], PROGRAMMES[2], Terms(&[], 0.0, None)]);
    let kept: Vec<_> = years
        .iter()
        .map(|([a, b], chance)| ([terms[0].net(a), terms[1].net(b)], *chance))
        .collect();
    let mut law = Law(kept.iter().map(|([a, b], chance)| (a + b, *chance)).collect());
    let at = law.figures(0.01)[0];
    let tied = (0.01 - law.tail(at)) / (law.tail(at - 1e-6) - law.tail(at));
    let model = book(SHOCKED, SIZE, 0.25, terms, View::Net);
    let Form::Joint(joint) = model.form() else { panic!("a joint form") };
    let options = by(Method::Lattice, 1e-6).options;
    let found =
        JointLattice::new(joint).unwrap().allocate(Level::new(0.99).unwrap(), &options).unwrap();
    for (line, found) in found.contributions.iter().enumerate() {
        let part = |total: f64| if total == at { tied } else { f64::from(total > at) };
        let exact: f64 = kept
            .iter()
            .map(|(lines, chance)| lines[line] * part(lines[0] + lines[1]) * chance / 0.01)
            .sum();
        assert!(
            found.converged && (found.amount.unwrap().value / exact - 1.0).abs() < 1e-6,
            "{found:?} {exact}"
        );
    }
}

#[test]
fn like_lines_of_continuous_claims_share_the_shortfall_equally() {
    let terms = [PROGRAMMES[0], PROGRAMMES[0], Terms(&[], 0.0, None)];
    let model = book(["poisson(mean=3)"; 2], "lomax(shape=3, scale=6)", 0.0, terms, View::Net);
    let Form::Joint(joint) = model.form() else { panic!("a joint form") };
    let options = by(Method::Lattice, 1e-4).options;
    let found =
        JointLattice::new(joint).unwrap().allocate(Level::new(0.99).unwrap(), &options).unwrap();
    for line in &found.contributions {
        let share = line.amount.unwrap().value / found.total.expected_shortfall.unwrap();
        assert!(line.converged && (share - 0.5).abs() < 1e-4, "{found:?}");
    }
}

/// A Poisson number of claims of `lomax(shape=3, scale=6)`.
fn lomax_year(mean: f64, uniform: &mut impl FnMut() -> f64) -> Vec<f64> {
    let (mut claims, mut product) = (Vec::new(), uniform());
    while product > (-mean).exp() {
        claims.push(6.0 * (1.0 / uniform().cbrt() - 1.0));
        product *= uniform();
    }
    claims
}

#[test]
fn continuous_claims_match_plain_simulation_with_and_without_a_shock() {
    const YEARS: usize = 600_000;
    let terms = [PROGRAMMES[0], PROGRAMMES[3], Terms(&[], 0.25, None)];
    let mut rng = bigjump_core::stream(11, 0);
    let mut uniform = || 1.0 - rng.random::<f64>();
    for shock in [0.0, 1.0] {
        let mut year = || {
            // A gamma factor whose mean and deviation are 1 is exponential.
            let factor = if shock > 0.0 { -uniform().ln() } else { 1.0 };
            let lines = [4.0, 2.0].map(|mean| lomax_year(factor * mean, &mut uniform));
            VIEWS.map(|view| value_of_book([&lines[0], &lines[1]], terms, view))
        };
        let years: Vec<[f64; 3]> = (0..YEARS).map(|_| year()).collect();
        for (index, above) in [(0, 11.0), (1, 8.0)] {
            let counts = ["poisson(mean=4)", "poisson(mean=2)"];
            let model = book(counts, "lomax(shape=3, scale=6)", shock, terms, VIEWS[index]);
            let truth =
                years.iter().filter(|year| year[index] > above).count() as f64 / YEARS as f64;
            for method in Method::applicable(&model, above) {
                let found = tail(
                    &model,
                    above,
                    &by(method, if method == Method::Lattice { 1e-3 } else { 0.004 }),
                )
                .unwrap()
                .probability;
                assert!(
                    (found / truth - 1.0).abs() < 0.009,
                    "{method} {shock} {index}: {found} {truth}"
                );
            }
        }
    }
}

fn fire(treaties: &[&str], view: View) -> Reinsured {
    let treaties = treaties.iter().map(|text| text.parse().unwrap()).collect();
    Reinsured::new(claims("poisson(mean=20)", "lomax(shape=1.8, scale=50)"), treaties, view)
        .unwrap()
}

const ONE_REINSTATEMENT: &str = "excess_of_loss(attachment=256, limit=1024, reinstatements=[0])";

#[test]
fn an_exhausted_layer_has_its_known_tail() {
    // From a two-dimensional recursion over the kept and the ceded totals, good to 1e-5.
    let found =
        tail(&fire(&[ONE_REINSTATEMENT], View::Net), 6000.0, &by(Method::Auto, 1e-5)).unwrap();
    assert!(found.converged && found.method == "lattice");
    assert!((found.probability / 0.003_601_962_421_5 - 1.0).abs() < 2e-5, "{found:?}");
}

#[test]
fn a_limit_far_beyond_the_threshold_is_reached() {
    // One claim Y leaves min(Y, 10) + (Y - 10 - 1e5)+, which exceeds 30 just when Y exceeds 100,030.
    let layer = "excess_of_loss(attachment=10, annual_limit=1e5)".parse().unwrap();
    let model =
        Reinsured::new(claims("1", "lomax(shape=1, scale=50)"), vec![layer], View::Net).unwrap();
    let found = tail(&model, 30.0, &by(Method::Lattice, 1e-5)).unwrap();
    assert!(found.converged && found.covers(50.0 / 100_080.0), "{found:?}");
}

#[test]
fn the_solver_and_the_sampler_agree_far_out() {
    let treaties = PROGRAMMES[0].treaties();
    for (size, above) in [
        ("lomax(shape=3, scale=6)", 1e8),
        ("gamma(shape=2, scale=2)", 130.0),
        ("lomax(shape=1, limit=15)", 110.0),
    ] {
        let model =
            Reinsured::new(claims("poisson(mean=3)", size), treaties.clone(), View::Net).unwrap();
        let [solved, sampled] = [(Method::Lattice, 1e-3), (Method::Conditional, 0.03)]
            .map(|(method, error)| tail(&model, above, &by(method, error)).unwrap());
        assert!(solved.converged && sampled.converged && solved.probability < 1e-7);
        assert!(solved.distance(&sampled) < 2.0, "{size}: {solved:?} {sampled:?}");
    }
}

#[test]
fn the_net_and_the_ceded_means_add_up_to_the_gross() {
    let treaties =
        [ONE_REINSTATEMENT, "excess_of_loss(attachment=1280, limit=2000, annual_limit=2000)"];
    let mean = |view| {
        moments(&fire(&treaties, view), &by(Method::Auto, 1e-6)).unwrap().results[0].mean.unwrap()
    };
    assert!(((mean(View::Net) + mean(View::Ceded)) / (20.0 * 50.0 / 0.8) - 1.0).abs() < 1e-6);
}

#[test]
fn a_limit_that_is_never_reached_changes_no_moment() {
    let found = ["", ", annual_limit=800"].map(|limit| {
        let layer = format!("excess_of_loss(attachment=5, limit=20{limit})").parse().unwrap();
        let claims = claims("negative_binomial(size=3, mean=4)", "lomax(shape=3.5, scale=9)");
        let model = Reinsured::new(claims, vec![layer], View::Net).unwrap();
        let found = moments(&model, &by(Method::Auto, 1e-5)).unwrap().results.remove(0);
        [found.mean, found.sd, found.skewness].map(Option::unwrap)
    });
    assert!((0..3).all(|k| (found[1][k] / found[0][k] - 1.0).abs() < 1e-5), "{found:?}");
}

/// Each line's gross total is gamma, and the cumulants of independent lines add up.
#[test]
fn the_moments_of_many_lines_under_stop_losses() {
    let gross: bigjump_engine::models::Size = "gamma(shape=40)".parse().unwrap();
    let totals = (0..150_000).map(|cell| 1e-3 * (f64::from(cell) + 0.5));
    let net = Law(totals.map(|x| (x - layer(x, 42.0, 10.0), 1e-3 * gross.pdf(x))).collect());
    let mean = net.mean_of(|x| x);
    let [variance, third] = [2, 3].map(|order| 25.0 * net.mean_of(|x| (x - mean).powi(order)));
    let line = |index: usize| {
        let stop_loss = "stop_loss(attachment=42, limit=10)".parse().unwrap();
        let line = Line::new(index.to_string(), claims("40", "exponential(rate=1)"));
        line.reinsured(vec![stop_loss], View::Net).unwrap()
    };
    let model = Portfolio::new((0..25).map(line).collect(), 0.0).unwrap();
    let found = moments(&model, &by(Method::Lattice, 1e-3)).unwrap().results.remove(0);
    let errors = [
        found.mean.unwrap() / (25.0 * mean) - 1.0,
        found.sd.unwrap() / variance.sqrt() - 1.0,
        found.skewness.unwrap() - third / variance.powf(1.5),
    ];
    assert!(
        found.converged && errors.iter().all(|error| error.abs() < 1e-4),
        "{errors:?} {found:?}"
    );
}

#[test]
fn scenarios_come_in_their_true_proportions() {
    for (terms, view) in
        [(PROGRAMMES[0], View::Net), (PROGRAMMES[1], View::Net), (PROGRAMMES[3], View::Ceded)]
    {
        let value = |claims: &[f64]| seen(view, claims.iter().sum(), terms.net(claims));
        let mut law = Law(years(SIX_TRIALS)
            .iter()
            .map(|(claims, chance)| (value(claims), *chance))
            .collect());
        let above = law.figures(0.2)[0] - 0.1;
        let mean =
            law.0.iter().filter(|one| one.0 > above).map(|(value, mass)| value * mass).sum::<f64>()
                / law.tail(above);
        let model = Reinsured::new(claims(SIX_TRIALS, SIZE), terms.treaties(), view).unwrap();
        let drawn = scenarios(&model, above, &by(Method::Auto, 0.01).samples(20_000)).unwrap();
        let totals: Vec<f64> = drawn.results.iter().map(|one| one.terms.iter().sum()).collect();
        assert!(totals.len() == 20_000 && totals.iter().all(|&total| total > above));
        assert!((totals.iter().sum::<f64>() / 20_000.0 / mean - 1.0).abs() < 0.007, "{terms:?}");
    }
}

#[test]
fn a_treaty_that_can_never_pay_gets_a_warning() {
    let model = fire(
        &[
            "excess_of_loss(attachment=10, limit=5)",
            "quota_share(share=1)",
            "stop_loss(attachment=1)",
        ],
        View::Gross,
    );
    let warnings = tails(&model, &[1e4], &by(Method::Auto, 0.01)).unwrap().warnings;
    assert!(
        warnings.len() == 1
            && warnings[0].is(WarningCode::NeverPays)
            && warnings[0].message.starts_with("reinsurance[2]")
    );
}

#[test]
fn a_tilt_draws_every_atom_that_the_event_needs() {
    // Two claims of 6 come to just 7.55, so the event needs a third claim that is not negative.
    let terms = Terms(&[[0.0, 2.0, 0.8, 0.0, 6.0], [2.0, 2.0, 0.5, 1.5, 6.0]], 0.0, None);
    let sum = claims("poisson(mean=0.05)", "discrete(values=[-1, 1, 6], weights=[6, 1, 3])");
    let chance = |mean: f64, n: usize| (1..=n).fold((-mean).exp(), |p, k| p * mean / k as f64);
    let mut exact = 0.0;
    for [low, middle, high] in (0..512).map(|digits| [digits % 8, digits / 8 % 8, digits / 64]) {
        let year = [vec![-1.0; low], vec![1.0; middle], vec![6.0; high]].concat();
        if terms.net(&year) > 7.56 {
            exact += chance(0.03, low) * chance(0.005, middle) * chance(0.015, high);
        }
    }
    let model = Reinsured::new(sum, terms.treaties(), View::Net).unwrap();
    for seed in 1..=3 {
        let found = tail(&model, 7.56, &by(Method::Conditional, 0.01).seed(seed)).unwrap();
        assert!(found.converged && found.samples < 2_000_000, "{found:?}");
        assert!((found.probability - exact).abs() < 4.0 * found.std_error, "{exact:e}: {found:?}");
    }
}

#[test]
fn a_quantile_with_no_time_keeps_its_known_bounds() {
    let terms = Terms(&[[2.0, 2.0, 1.0, 1.5, 3.0]], 0.0, Some([12.0, 1.0]));
    let sum = claims("poisson(mean=2)", "discrete(values=[0.731, 2.9, 7.77])");
    let model = Reinsured::new(sum, terms.treaties(), View::Net).unwrap();
    let level = Level::new(0.9999).unwrap();
    let known = quantile(&model, level, &by(Method::Lattice, 1e-3)).unwrap();
    let cut = quantile(&model, level, &by(Method::Lattice, 1e-3).time_limit(1e-9)).unwrap();
    let covers = |[low, high]: [f64; 2], value: f64| low <= value && value <= high;
    assert!(known.converged && !cut.converged && covers(cut.interval, known.quantile), "{cut:?}");
    assert!(covers(cut.shortfall_interval.unwrap(), known.expected_shortfall.unwrap()), "{cut:?}");
}

#[test]
fn a_simulated_shortfall_sees_past_an_atom_at_the_quantile() {
    // Most years have one claim of 1, so the quantile is that atom.
    for [none, one, two] in [[0.05, 0.88, 0.07], [0.05, 0.75, 0.2], [0.01, 0.94, 0.05]] {
        let model = claims(
            &format!("discrete(values=[0, 1, 2], weights=[{none}, {one}, {two}])"),
            "discrete(values=[1, 1.5], weights=[999, 1])",
        );
        let exact = 1.0 + ((one + 2.0 * two) * 0.0005 + two) / 0.9;
        let found = quantile(&model, Level::new(0.1).unwrap(), &by(Method::Crude, 1e-2)).unwrap();
        let [low, high] = found.shortfall_interval.unwrap();
        assert!(
            (found.expected_shortfall.unwrap() - exact).abs() <= high - low,
            "{exact}: {found:?}"
        );
    }
}
