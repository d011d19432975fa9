//! Adaptive Gauss-Kronrod quadrature, with QUADPACK's 15-point rule.

/// Node, Kronrod weight and Gauss weight, for the positive half of [-1, 1].
const RULE: [(f64, f64, f64); 8] = [
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_225, 0.0),
    (0.949_107_912_342_758_5, 0.063_092_092_629_978_55, 0.129_484_966_168_869_7),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_18, 0.0),
    (0.741_531_185_599_394_4, 0.140_653_259_715_525_92, 0.279_705_391_489_276_64),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (0.405_845_151_377_397_2, 0.190_350_578_064_785_42, 0.381_830_050_505_118_9),
    (0.207_784_955_007_898_48, 0.204_432_940_075_298_89, 0.0),
    (0.0, 0.209_482_141_084_727_83, 0.417_959_183_673_469_4),
];

const MOST_SPLITS: usize = 2000;

/// The rule on `[from, to]`: node, Kronrod weight and Gauss weight.
pub(crate) fn kronrod_nodes(from: f64, to: f64) -> [(f64, f64, f64); 15] {
    let half = 0.5 * to - 0.5 * from;
    std::array::from_fn(|i| {
        let (node, kronrod, gauss) = RULE[i.min(14 - i)];
        let offset = if i < 7 { -node } else { node };
        (from + half + half * offset, half * kronrod, half * gauss)
    })
}

struct Panel {
    from: f64,
    to: f64,
    value: f64,
    error: f64,
}

impl Panel {
    fn new(f: &impl Fn(f64) -> f64, from: f64, to: f64) -> Self {
        let (mut value, mut coarse) = (0.0, 0.0);
        for (x, kronrod, gauss) in kronrod_nodes(from, to) {
            let height = f(x);
            value += kronrod * height;
            coarse += gauss * height;
        }
        Self { from, to, value, error: (value - coarse).abs() }
    }
}

/// The integral of `f` from the first of the rising `points` to the last.
///
/// Put a point at each jump or kink of `f`, and enough of them that no peak hides between two.
/// The `tolerance` is relative to the integral of `|f|`, and smooth integrands do far better.
pub fn integrate(f: impl Fn(f64) -> f64, points: &[f64], tolerance: f64) -> f64 {
    let spans = points.windows(2).filter(|span| span[1] > span[0]);
    let mut panels: Vec<Panel> = spans.map(|span| Panel::new(&f, span[0], span[1])).collect();
    let most_panels = panels.len() + MOST_SPLITS;
    while panels.len() < most_panels {
        let allowed = tolerance * panels.iter().map(|panel| panel.value.abs()).sum::<f64>();
        let error: f64 = panels.iter().map(|panel| panel.error).sum();
        if error <= allowed || !error.is_finite() {
            break;
        }
        let worst = panels.iter().map(|panel| panel.error).fold(0.0, f64::max);
        for index in 0..panels.len() {
            let Panel { from, to, error, .. } = panels[index];
            if error >= worst / 8.0 {
                let middle = 0.5 * from + 0.5 * to;
                panels[index] = Panel::new(&f, from, middle);
                panels.push(Panel::new(&f, middle, to));
            }
        }
    }
    panels.iter().map(|panel| panel.value).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn smooth_and_singular_integrands() {
        assert_relative_eq!(
            integrate(f64::exp, &[0.0, 30.0], 1e-12),
            30f64.exp_m1(),
            max_relative = 1e-14
        );
        assert_relative_eq!(
            integrate(|x| x.powf(-0.5), &[0.0, 1.0], 1e-12),
            2.0,
            max_relative = 1e-11
        );
    }
}
