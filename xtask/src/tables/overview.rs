//! The README's picture: one tail by the solver, by a sampler and by plain simulation.

use anyhow::Result;
use bigjump::{Estimate, Method, Model, Settings};
use plotters::prelude::*;

const MODEL: &str = "count = 'poisson(mean=100)'\nsize = 'lognormal(mu=0, sigma=2)'";
/// The ends of the axes, as powers of 10.
const AMOUNTS: [f64; 2] = [2.5, 7.1];
const CHANCES: [f64; 2] = [-14.0, 0.3];

/// The tail at amounts from 10^`from` to 10^`to`, in so many `steps` of one ratio, each with its power of 10.
fn tails([from, to]: [f64; 2], steps: u32, settings: &Settings) -> Result<Vec<(f64, Estimate)>> {
    let powers = (0..=steps).map(|step| from + (to - from) * f64::from(step) / f64::from(steps));
    let amounts: Vec<f64> = powers.clone().map(|power| 10f64.powf(power).round()).collect();
    let settings = settings.clone().time_limit(f64::INFINITY).cross_check(false);
    let results = bigjump::tails(&MODEL.parse::<Model>()?, &amounts, &settings)?;
    Ok(powers.zip(results.results.into_iter().map(|result| result.estimate)).collect())
}

fn height(chance: f64) -> f64 {
    chance.log10().max(CHANCES[0])
}

/// The picture, as SVG.
pub(super) fn overview() -> Result<String> {
    let by = |method: Method| Settings::new().method(method);
    // So exact that no change to the solver moves a pixel.
    let solved = tails(AMOUNTS, 23, &by(Method::Lattice).rel_error(1e-6))?;
    let sampled = tails([3.0, 7.0], 8, &by(Method::Conditional).samples(10_000))?;
    let plain = tails([3.0, 7.0], 8, &by(Method::Crude).samples(100_000))?;

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (760, 300)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(10)
        .x_label_area_size(44)
        .y_label_area_size(68)
        .build_cartesian_2d(AMOUNTS[0]..AMOUNTS[1], CHANCES[0]..CHANCES[1])?;
    let power_of_ten =
        |power: &f64| if *power == 0.0 { "1".into() } else { format!("1e{power:.0}") };
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.08))
        .label_style(("sans-serif", 17))
        .x_labels(5)
        .y_labels(8)
        .x_label_formatter(&power_of_ten)
        .y_label_formatter(&power_of_ten)
        .x_desc("A year's total of Poisson(100) claims, each lognormal(0, 2)")
        .y_desc("Chance of more")
        .draw()?;

    let (blue, shade) =
        (RGBColor(30, 90, 170).stroke_width(2), RGBColor(230, 130, 40).mix(0.35).filled());
    let ends = |end: usize| plain.iter().map(move |(x, tail)| (*x, height(tail.interval[end])));
    let band: Vec<(f64, f64)> = ends(0).chain(ends(1).rev()).collect();
    chart
        .draw_series([Polygon::new(band, shade)])?
        .label("Plain simulation: the 95% interval from 100,000 years")
        .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 20, y + 5)], shade));
    let point = |(x, tail): &(f64, Estimate)| (*x, height(tail.probability));
    chart
        .draw_series(LineSeries::new(solved.iter().map(point), blue))?
        .label("bigjump's solver, to six digits")
        .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], blue));
    chart
        .draw_series(sampled.iter().map(|tail| Circle::new(point(tail), 4, BLACK.filled())))?
        .label("bigjump's sampler, from 10,000 years")
        .legend(|(x, y)| Circle::new((x + 10, y), 4, BLACK.filled()));
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::Coordinate(315, 0))
        .label_font(("sans-serif", 16))
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
