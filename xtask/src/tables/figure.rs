//! The thesis's Figure 1: two estimates as they converge.

use crate::reference::case;
use anyhow::{Result, bail};
use bigjump::Model;
use bigjump::driver::{Batch, Summary, stream};
use bigjump::importance::{self, Mixture};
use bigjump::mcmc::{self, Mcmc};
use plotters::prelude::*;

const POINTS: u64 = 100;
const SAMPLES_A_POINT: u64 = 100;

/// The figure, as SVG.
pub(super) fn figure() -> Result<String> {
    let case = case("walk-5", 50.0);
    let Model::Sum(sum) = &case.model else { bail!("the figure is of a sum") };
    let point = |index: u64, probability: f64| {
        (index as f64 * SAMPLES_A_POINT as f64 * sum.count().mean(), 1e3 * probability)
    };

    // Under one stream, a longer chain begins as the shorter one did.
    let chain = Mcmc::sum(sum, case.above, &mcmc::Tuning::new().printed(true).burn_in(100))?;
    let by_mcmc = (1..=POINTS).map(|index| {
        point(index, chain.chain_estimates(&mut stream(1, 0), 1, index * SAMPLES_A_POINT)[0])
    });
    let (sampler, mut so_far) = (
        Mixture::sum(sum, case.above, &importance::Tuning::new().printed(true))?,
        Summary::default(),
    );
    let by_mixture: Vec<(f64, f64)> = (1..=POINTS)
        .map(|index| {
            so_far.merge(&Batch::new(index, SAMPLES_A_POINT, 1).run(&sampler, 1));
            // The sampler's values are per expected term.
            point(index, sum.count().mean() * so_far.mean())
        })
        .collect();
    let (end, exact) = point(POINTS, case.exact.probability);

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (760, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption("P(sum of five lomax(shape=2) terms > 50)", ("sans-serif", 20))
        .margin(24)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(0.0..end, 0.9 * exact..1.1 * exact)?;
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.08))
        .label_style(("sans-serif", 14));
    mesh.x_label_formatter(&|steps| format!("{steps:.0}"))
        .x_desc("Simulation steps")
        .y_desc("Estimate, in thousandths")
        .draw()?;
    // A point outside the frame would be drawn on its edge.
    let in_frame = |points: Vec<(f64, f64)>| {
        points.into_iter().filter(|point| (point.1 / exact - 1.0).abs() <= 0.1).collect::<Vec<_>>()
    };
    let styles = [
        RGBColor(30, 90, 170).stroke_width(2),
        RGBColor(200, 90, 20).stroke_width(2),
        BLACK.stroke_width(1),
    ];
    let key = |style: ShapeStyle| move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
    chart
        .draw_series(LineSeries::new(in_frame(by_mcmc.collect()), styles[0]))?
        .label("MCMC (solid)")
        .legend(key(styles[0]));
    chart
        .draw_series(DashedLineSeries::new(in_frame(by_mixture), 2, 3, styles[1]))?
        .label("Importance sampling (dotted)")
        .legend(key(styles[1]));
    chart
        .draw_series(LineSeries::new([(0.0, exact), (end, exact)], styles[2]))?
        .label("Exact")
        .legend(key(styles[2]));
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .background_style(WHITE)
        .label_font(("sans-serif", 14))
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
