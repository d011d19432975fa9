//! Random functions whose tails are known: from a solver, or in closed form.

use super::dice::Dice;
use super::threshold::{Known, solved};
use bigjump::{Custom, Estimate, Model, ModelFile, Size};

/// A function of this number, with a tail from 0.1 to 1e-30.
pub(super) fn known(dice: &mut Dice) -> Option<Known> {
    let kinds = [sum, recurrence, ruin, order_statistic, product, network, two_sided, steps];
    kinds[dice.pick(kinds.len() as u32) as usize](dice)
}

fn new(
    name: String,
    function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    laws: &[&str],
    tail: impl Fn(f64) -> Option<Estimate> + 'static,
) -> Option<Known> {
    let laws = laws.iter().map(|law| law.parse().ok()).collect::<Option<_>>()?;
    Some(Known { name, model: Custom::new(function, laws).ok()?.into(), tail: Box::new(tail) })
}

fn total(terms: &[f64]) -> f64 {
    terms.iter().sum()
}

/// Up to so many terms, their law, and the model of their sum.
fn terms(dice: &mut Dice, most: f64) -> Option<(usize, String, Model)> {
    let (count, size) = (dice.between(2.0, most).round() as usize, dice.size());
    let twin = ModelFile::new().set("count", count).set("size", &size).model().ok()?;
    Some((count, size, twin))
}

fn sum(dice: &mut Dice) -> Option<Known> {
    let (count, size, twin) = terms(dice, 150.0)?;
    new(twin.to_string(), total, &vec![&*size; count], move |above| solved(&twin, above))
}

fn recurrence(dice: &mut Dice) -> Option<Known> {
    let (steps, size, factor) =
        (dice.between(2.0, 15.0).round() as usize, dice.size(), dice.factor());
    let keys = ModelFile::new().set("model", "recurrence").set("steps", steps);
    let twin = keys.set("size", &size).set("factor", &factor).model().ok()?;
    let last = |x: &[f64]| x.chunks(2).fold(0.0, |value, step| step[0] * value + step[1]);
    new(twin.to_string(), last, &[&*factor, &*size].repeat(steps), move |above| {
        solved(&twin, above)
    })
}

fn ruin(dice: &mut Dice) -> Option<Known> {
    let (steps, size, premium) =
        (dice.between(2.0, 15.0).round() as usize, dice.size(), dice.between(0.5, 20.0));
    let growth =
        format!("lognormal(mu={}, sigma={})", dice.between(0.01, 0.1), dice.between(0.05, 0.3));
    let keys = ModelFile::new().set("model", "ruin").set("steps", steps).set("premium", premium);
    let twin = keys.set("size", &size).set("growth", &growth).model().ok()?;
    // The greatest discounted loss, found backwards.
    let needed = move |x: &[f64]| {
        x.chunks(2).fold(0.0, |later, step| (later / step[0] + step[1] - premium).max(0.0))
    };
    new(twin.to_string(), needed, &[&*growth, &*size].repeat(steps), move |above| {
        solved(&twin, above)
    })
}

/// The second, third or fourth largest of inputs of up to three laws.
fn order_statistic(dice: &mut Dice) -> Option<Known> {
    let (place, sizes) = (2 + dice.pick(3) as usize, [(); 3].map(|()| dice.size()));
    let (count, kinds) = (place + dice.between(1.0, 80.0) as usize - 1, 1 + dice.pick(3) as usize);
    let texts: Vec<&str> = (0..count).map(|input| &*sizes[input % kinds]).collect();
    let laws: Vec<Size> = texts.iter().map(|text| text.parse().ok()).collect::<Option<_>>()?;
    let tail = move |above: f64| {
        // The chance that at least so many of the inputs so far exceed it.
        let mut at_least = vec![0.0; place + 1];
        at_least[0] = 1.0;
        for chance in laws.iter().map(|law| law.sf(above)) {
            (1..=place).rev().for_each(|k| at_least[k] += chance * (at_least[k - 1] - at_least[k]));
        }
        Some(Estimate::exact(at_least[place]))
    };
    let statistic =
        move |x: &[f64]| *x.to_vec().select_nth_unstable_by(place - 1, |a, b| b.total_cmp(a)).1;
    new(
        format!("number {place} from the top of {count} of {:?}", &sizes[..kinds]),
        statistic,
        &texts,
        tail,
    )
}

/// Pareto or lognormal factors, whose logarithms have a gamma or a normal sum.
fn product(dice: &mut Dice) -> Option<Known> {
    let (count, shape) = (dice.between(2.0, 12.0).round(), dice.between(0.7, 3.0));
    let (factor, logarithm) = match dice.pick(2) {
        0 => (format!("pareto(shape={shape})"), format!("gamma(shape={count}, rate={shape})")),
        _ => (
            format!("lognormal(mu=0, sigma={shape})"),
            format!("normal(mean=0, sd={})", shape * count.sqrt()),
        ),
    };
    let logarithm: Size = logarithm.parse().ok()?;
    let tail = move |above: f64| Some(Estimate::exact(logarithm.sf(above.ln())));
    new(
        format!("a product of {count} of {factor}"),
        |x| x.iter().product(),
        &vec![&*factor; count as usize],
        tail,
    )
}

/// The longest or the shortest of a few paths, each with tasks of its own.
fn network(dice: &mut Dice) -> Option<Known> {
    let is_longest = dice.pick(2) == 0;
    let paths: Vec<_> = (0..2 + dice.pick(3)).map(|_| terms(dice, 5.0)).collect::<Option<_>>()?;
    let lengths: Vec<usize> = paths.iter().map(|path| path.0).collect();
    let time = move |mut x: &[f64]| {
        let times = lengths.iter().filter_map(|&length| x.split_off(..length)).map(total);
        times.reduce(if is_longest { f64::max } else { f64::min }).unwrap_or(0.0)
    };
    let twins: Vec<Model> = paths.iter().map(|path| path.2.clone()).collect();
    let names: Vec<String> = twins.iter().map(Model::to_string).collect();
    let tail = move |above: f64| {
        let tails: Vec<f64> =
            twins.iter().map(|it| Some(solved(it, above)?.probability)).collect::<Option<_>>()?;
        let tail =
            tails.into_iter().reduce(|a, b| if is_longest { a + b - a * b } else { a * b })?;
        Some(Estimate::within("lattice", tail, 1e-4 * tail))
    };
    let laws: Vec<&str> = paths.iter().flat_map(|(count, size, _)| vec![&**size; *count]).collect();
    new(
        format!("the {} of {names:?}", if is_longest { "longest" } else { "shortest" }),
        time,
        &laws,
        tail,
    )
}

/// A symmetric sum that may be too high or, by another measure, too low.
fn two_sided(dice: &mut Dice) -> Option<Known> {
    let (count, index, lean) =
        (dice.between(1.0, 60.0).round(), dice.between(1.0, 6.0), dice.between(0.9, 1.1));
    let size = match dice.pick(3) {
        0 => "normal(mean=0, sd=1)".to_owned(),
        1 => format!("student_t(df={index})"),
        _ => format!("symmetric_lomax(shape={index})"),
    };
    let twin = ModelFile::new().set("count", count).set("size", &size).model().ok()?;
    let name = format!("{twin}, or {lean} times its negative");
    let tail = move |above: f64| {
        let tail = solved(&twin, above)?.probability + solved(&twin, above / lean)?.probability;
        Some(Estimate::within("lattice", tail, 1e-4 * tail))
    };
    new(name, move |x| total(x).max(-lean * total(x)), &vec![&*size; count as usize], tail)
}

/// A sum that is rounded down to a power of 4, so that it is flat nearly everywhere.
fn steps(dice: &mut Dice) -> Option<Known> {
    let (count, size, twin) = terms(dice, 30.0)?;
    let (name, power) =
        (format!("the power of 4 below {twin}"), |x: f64| (x.max(1.0).log2() / 2.0).floor());
    let tail = move |above: f64| {
        solved(&twin, 4f64.powf(power(above) + 1.0) * (1.0 - 1e-9)).filter(|_| above >= 1.0)
    };
    new(name, move |x| 4f64.powf(power(total(x))), &vec![&*size; count], tail)
}
