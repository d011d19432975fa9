//! What a result sees of a solution, and what it asks of the next.

use crate::breakpoints::Breakpoints;
use crate::error_budget::Functional;
use crate::evolution::Taken;
use crate::mesh::{Mesh, Piece, evaluate};
use crate::operator::CERTAIN;
use crate::stage::Stage;
use crate::stairs::Stairs;

/// With this factor, walks that have a closed form erred by at most 0.4 of their bound.
const SEAM_SHARE: f64 = 0.25;

/// The tail function on one mesh.
pub(crate) struct TailFunction<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) breakpoints: &'a Breakpoints,
    pub(crate) stairs: Option<&'a Stairs>,
    pub(crate) last_stage: &'a Stage,
    pub(crate) last_step: &'a Taken,
}

impl TailFunction<'_> {
    /// The tail at `x`, and its functional.
    pub(crate) fn read(&self, x: f64) -> (f64, Functional) {
        let mut functional = self.functional(x);
        functional.hidden = self.stairs.map_or_else(Vec::new, |stairs| self.hidden(stairs, x));
        (self.value(&functional), functional)
    }

    pub(crate) fn at(&self, x: f64) -> f64 {
        self.value(&self.functional(x))
    }

    fn value(&self, functional: &Functional) -> f64 {
        functional.outside[0] + evaluate(&functional.of_input, &self.last_step.last_input) / CERTAIN
    }

    /// The last stage is applied at `x` itself, not projected (Sloan, 1976), so its law's atoms stay sharp.
    fn functional(&self, x: f64) -> Functional {
        let at = |x: f64| Functional {
            of_input: self.mesh.pieces().map(|source| self.last_stage.row(x, source)).collect(),
            of_output: Vec::new(),
            outside: self.mesh.outside().map(|source| self.last_stage.chance_outside(x, source)),
            hidden: Vec::new(),
        };
        let Some(unit) = self.stairs.and_then(|stairs| stairs.unit) else { return at(x) };
        // The mean over the stair, by Gauss's two points.
        let mut mean = Functional::zero(self.mesh);
        for side in [-1.0, 1.0] {
            mean.add(0.5, &at(unit * ((x / unit).floor() + 0.5 + side / 12f64.sqrt())));
        }
        mean
    }

    /// The height of the stairs that could reach `x` unseen, shared among the pieces that could hide them.
    fn hidden(&self, stairs: &Stairs, x: f64) -> Vec<f64> {
        let (lasting, most) = (stairs.lasting(x), stairs.chance_by_atoms(x));
        let in_piece = |piece: Piece| {
            let height = |&(period, share): &(f64, f64)| {
                let (before, fall) = self.fall_near(piece, x, period);
                let is_averaged = Some(period) == stairs.unit;
                share
                    * fall.min(most)
                    * if is_averaged { (fall / before.abs()).min(1.0) / 4.0 } else { 1.0 }
            };
            lasting
                .iter()
                .take_while(|(period, _)| stairs.hides(piece.width(), *period))
                .map(height)
                .fold(0.0, f64::max)
        };
        let heights: Vec<f64> = self.mesh.pieces().map(in_piece).collect();
        let (highest, total) =
            (heights.iter().copied().fold(0.0, f64::max), heights.iter().sum::<f64>());
        let shared = |height: f64| if height > 0.0 { highest * (height / total) } else { 0.0 };
        let at_seam = |piece: Piece| {
            let unit = lasting.iter().find(|(period, _)| Some(*period) == stairs.unit);
            unit.map_or(0.0, |&(unit, share)| {
                share * self.seam_error(stairs, piece, unit, x).min(most)
            })
        };
        let errors = heights.into_iter().zip(self.mesh.pieces());
        errors.map(|(height, piece)| CERTAIN * (shared(height) + at_seam(piece))).collect()
    }

    /// Where pieces that show the stairs meet wider ones, the tail beyond is moved by a part of a stair.
    ///
    /// That part is the relative height of the weight's own stairs, which is 1 / n at n units from 0. Over
    /// the wide pieces these errors add up to that of the first seam.
    fn seam_error(&self, stairs: &Stairs, piece: Piece, unit: f64, x: f64) -> f64 {
        if !stairs.hides(piece.width(), unit) {
            return 0.0;
        }
        let [from, to] = [piece.from, piece.to].map(|end| unit / end.abs().max(unit));
        let (_, fall) = self.fall_near(piece, x, unit);
        SEAM_SHARE * (fall / 2.0) * (from - to).abs()
    }

    /// The tail one `period` before `x`, and its fall from there to one period after.
    ///
    /// A `piece` further out matters only as much as its own stairs, so its near end then stands for `x`.
    fn fall_near(&self, piece: Piece, x: f64, period: f64) -> (f64, f64) {
        let near = if piece.is_negative() { piece.to.min(x) } else { piece.from.max(x) };
        let [before, after] = [-period, period].map(|by| self.projected_at(near + by));
        (before, (before - after).abs())
    }

    /// The tail at `x` from its own polynomial, which is quicker and rougher.
    pub(crate) fn projected_at(&self, x: f64) -> f64 {
        self.mesh.value(&self.last_step.output, x) / CERTAIN
    }
}

/// The functionals on which some results rest, added up so that their errors can be bounded together.
///
/// In a plain sum the errors of many neighbours can cancel, and with mixed signs those of two can. So
/// there is one sum of each kind.
pub(crate) struct Bundle {
    sums: [Functional; 2],
    count: u32,
}

impl Bundle {
    fn new(mesh: &Mesh) -> Self {
        Self { sums: [(); 2].map(|()| Functional::zero(mesh)), count: 0 }
    }

    /// Asks that the error of the `functional` be at most `allowed`.
    pub(crate) fn add(&mut self, functional: &Functional, allowed: f64) {
        let weight = 1.0 / (allowed * CERTAIN);
        // The bits of a Weyl sequence, which have no run that neighbours could follow.
        let is_negative = self.count.wrapping_mul(0x9e37_79b9).count_ones() % 2 == 1;
        self.sums[0].add(weight, functional);
        self.sums[1].add(if is_negative { -weight } else { weight }, functional);
        self.count += 1;
    }

    pub(crate) fn sums(&self) -> &[Functional] {
        &self.sums[..self.count.min(2) as usize]
    }
}

/// What some results ask of a solution. Integrals are kept apart, as they may fail where points do not.
pub(crate) struct Demands {
    pub(crate) points: Bundle,
    pub(crate) integrals: Bundle,
    /// The greatest error that only a higher mesh would remove, where 1 is allowed.
    pub(crate) beyond_top: f64,
}

impl Demands {
    pub(crate) fn new(mesh: &Mesh) -> Self {
        Self { points: Bundle::new(mesh), integrals: Bundle::new(mesh), beyond_top: 0.0 }
    }
}

/// The errors of each kind of demand, as multiples of the allowed ones.
#[derive(Clone, Copy)]
pub(crate) struct Errors {
    pub(crate) points: f64,
    pub(crate) integrals: f64,
}

/// One result in the making.
pub(crate) trait Goal {
    /// How far from 0 the mesh must surely reach, downwards or upwards.
    fn reach(&self) -> f64;

    /// Reads the result off the `tail`, and states the errors that it can bear.
    fn read(&mut self, tail: &TailFunction<'_>, demands: &mut Demands);

    /// Keeps that reading if, with these `errors`, it is the best so far. Says whether the result is finished.
    fn settle(&mut self, tail: &TailFunction<'_>, errors: Errors) -> bool;
}
