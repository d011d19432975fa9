//! A density that rises and falls many times, as one of hundreds of narrow peaks does.
//!
//! No peak of such a comb stands out. But where a density is monotone, its value at the edge of two
//! cells lies between its means over them. So the edges where it does not are counted.

use bigjump_dist::Size;

/// Cells are halved until none has more of the mass than this, or so often.
const MOST_SHARE: f64 = 1.0 / 24.0;
const MOST_HALVINGS: u32 = 40;

/// A density is off its mean if it differs by this share.
const RIPPLE: f64 = 0.01;

/// A cell with less than this share of the tail may be all rounding.
pub(crate) const LEAST_MASS: f64 = 1e-9;

/// A law with one or two modes has fewer rough edges than this.
const FEWEST_EDGES: usize = 6;

/// The teeth that are measured, of which the median one counts.
const TEETH: usize = 7;

/// A tooth is about so many times as wide as the distance over which its density is level.
const LEVEL_PARTS: f64 = 6.0;

pub(crate) struct Comb {
    /// The least and the greatest value that it covers.
    pub(crate) range: [f64; 2],
    /// Generously, the distance between teeth.
    pub(crate) spacing: f64,
    pub(crate) width: f64,
}

/// A size's tail without its atoms.
pub(crate) struct Continuous<'a> {
    size: &'a Size,
    /// Each atom's place, with the mass from it up.
    atoms: Vec<[f64; 2]>,
}

/// A value, with the whole tail there and its continuous part.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) at: f64,
    pub(crate) tail: f64,
    pub(crate) continuous: f64,
}

impl<'a> Continuous<'a> {
    pub(crate) fn new(size: &'a Size) -> Self {
        let mut atoms: Vec<[f64; 2]> = size.atoms().iter().map(|it| [it.at, it.mass]).collect();
        (1..atoms.len()).rev().for_each(|place| atoms[place - 1][1] += atoms[place][1]);
        Self { size, atoms }
    }

    pub(crate) fn edges(&self, places: Vec<f64>) -> Vec<Edge> {
        let mut tails = places.clone();
        self.size.map_sf(&mut tails);
        places.into_iter().zip(tails).map(|(at, tail)| self.edge_with(at, tail)).collect()
    }

    fn edge(&self, at: f64) -> Edge {
        self.edge_with(at, self.size.sf(at))
    }

    fn edge_with(&self, at: f64, tail: f64) -> Edge {
        let above = self.atoms.get(self.atoms.partition_point(|[place, _]| *place <= at));
        Edge { at, tail, continuous: tail - above.map_or(0.0, |[_, mass]| *mass) }
    }

    /// The value that has this `share` of a `cell`'s mass above it.
    pub(crate) fn quantile(&self, [top, bottom]: [Edge; 2], share: f64) -> f64 {
        let wanted = top.continuous + share * (bottom.continuous - top.continuous);
        let inside = [bottom, top].map(|edge| self.atoms.partition_point(|it| it[0] <= edge.at));
        let atoms = &self.atoms[inside[0]..inside[1]];
        let passed = atoms.partition_point(|[at, _]| self.edge(*at).continuous >= wanted);
        let above = self.atoms.get(inside[0] + passed).map_or(0.0, |[_, mass]| *mass);
        self.size.isf((wanted + above).clamp(0.0, 1.0))
    }

    /// The comb, if any, between the first and the last of these falling `edges`.
    pub(crate) fn comb(&self, edges: &[Edge]) -> Option<Comb> {
        let whole = [*edges.first()?, *edges.last()?];
        let most = MOST_SHARE * has_mass(whole).then(|| mass(whole))?;
        let mut fine = vec![whole[0]];
        edges.array_windows().for_each(|&cell| self.divide(cell, most, MOST_HALVINGS, &mut fine));
        let mut scaled: Vec<f64> = fine[1..].iter().map(|edge| edge.at).collect();
        self.size.map_scaled_pdf(&mut scaled);
        let if_rough = |(&[top, edge, bottom], scaled): (&[Edge; 3], f64)| {
            let [upper, lower] = [[top, edge], [edge, bottom]].map(density);
            let (own, slack) = (scaled / edge.at.abs(), RIPPLE * upper.max(lower));
            let is_rough = own > upper.max(lower) + slack || own < upper.min(lower) - slack;
            (is_rough && has_mass([top, bottom])).then_some([top, bottom])
        };
        let rough: Vec<[Edge; 2]> = fine.array_windows().zip(scaled).filter_map(if_rough).collect();
        (rough.len() >= FEWEST_EDGES).then(|| {
            let teeth: [[f64; 2]; TEETH] =
                std::array::from_fn(|it| self.tooth(rough[it * rough.len() / TEETH]));
            let [spacing, width] = [0, 1].map(|figure| {
                let mut figures = teeth.map(|tooth| tooth[figure]);
                *figures.select_nth_unstable_by(TEETH / 2, f64::total_cmp).1
            });
            Comb { range: [rough[rough.len() - 1][1].at, rough[0][0].at], spacing, width }
        })
    }

    /// Adds the lower `edges` of the parts of a `cell`, of which none has over the `most` mass.
    fn divide(&self, cell @ [top, bottom]: [Edge; 2], most: f64, left: u32, edges: &mut Vec<Edge>) {
        // Not the very middle, which may fall on the same place in every tooth.
        let middle = bottom.at + 0.47 * (top.at - bottom.at);
        if left == 0 || mass(cell) <= most || middle <= bottom.at {
            return edges.push(bottom);
        }
        let middle = self.edge(middle);
        self.divide([top, middle], most, left - 1, edges);
        self.divide([middle, bottom], most, left - 1, edges);
    }

    /// The spacing and the width of the teeth in a `cell`.
    fn tooth(&self, cell @ [top, bottom]: [Edge; 2]) -> [f64; 2] {
        let at = self.quantile(cell, 0.43);
        let (own, length) = (self.size.pdf(at), top.at - bottom.at);
        let is_level = |reach: f64| {
            let mean = density([at + reach, at - reach].map(|place| self.edge(place)));
            (mean - own).abs() < RIPPLE * own
        };
        let mut reaches = (0..MOST_HALVINGS).map(|it| length * 0.5f64.powi(it as i32));
        let level = reaches.find(|&reach| is_level(reach) && is_level(0.6 * reach));
        let width = LEVEL_PARTS * level.unwrap_or(0.0);
        let spacing = 2.0 * width * (own / density(cell)).max(1.0);
        [if spacing > 0.0 { spacing.min(at.abs().max(length)) } else { length }, width]
    }
}

pub(crate) fn mass([top, bottom]: [Edge; 2]) -> f64 {
    bottom.continuous - top.continuous
}

fn has_mass(cell: [Edge; 2]) -> bool {
    mass(cell) > (LEAST_MASS * cell[1].tail).max(f64::MIN_POSITIVE / LEAST_MASS)
}

fn density(cell: [Edge; 2]) -> f64 {
    mass(cell) / (cell[0].at - cell[1].at)
}
