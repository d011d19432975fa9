//! Improves a mixture by rounds: draw from it, and fit each component to the draws that it accounts for.
//!
//! This is the EM algorithm on weighted draws (Cappé, Douc, Guillin, Marin and Robert, 2008). A component
//! is fitted to its own draws whatever its share, so a minor route is learnt as well as a major one.

use super::round::Round;
use super::shares::{drop_needless, reshare, responsibilities};
use crate::fit::{
    Sample, effective_size, explorer, fit_product, refit_projections, split, tempered,
};
use crate::histogram::{Grid, dot, normalised};
use crate::mixture::{Cells, Component, Draws, Mixture, Product};
use crate::model::{Model, Points};
use crate::payoff::Payoff;
use bigjump_core::Stream;
use std::sync::Arc;

pub(super) const MOST_ROUTES: usize = 400;

/// The shares of the draws that are plain, and that each scout has.
pub(super) const PLAIN: f64 = 0.01;
const SCOUTING: f64 = 0.05;

/// A round has so many draws for a function or for a copula, and so many more for each route.
const DRAWS: [usize; 2] = [8000, 3000];
const DRAWS_A_ROUTE: usize = 48;

/// A poor mixture needs more draws to learn from: enough to be worth so many, and more for each line of a
/// copula; but within so many inputs in all, and so many draws.
const WORTH: f64 = 1200.0;
const WORTH_A_LINE: f64 = 150.0;
const MOST_INPUTS: f64 = 4e6;
const MOST_DRAWS: f64 = 1e5;

const MOST_ROUNDS: usize = 20;

/// Learning ends once a round takes less than this off the divergence, unless it is worth so few draws
/// that the divergence says nothing.
const PROGRESS: f64 = 0.12;
const LEAST_WORTH: f64 = 30.0;

/// Above this divergence the run will be long beside a round, so it takes so many such rounds in a row.
const POOR: f64 = 2.0;
const PATIENCE: usize = 3;

/// This share of the draws goes by the root of each route's mass, so that minor routes have small weights.
const TO_MINOR_ROUTES: f64 = 0.08;

/// A route is dropped if it has less of the mass than this, but for a new one's first rounds. One that has
/// no draw in a round keeps the last share of its mass.
const LEAST_MASS: f64 = 1e-6;
const FIRST_ROUNDS: u32 = 3;
const UNSEEN: f64 = 0.01;

/// A route whose mass grows so many times in a round is still finding its edge.
const GROWING: f64 = 4.0;

/// Shares and projections are fitted to this power of the importances. At 1 that would give the greatest
/// likelihood; a little more gives less variance.
const CAUTION: f64 = 1.6;

/// The same for the products of a function, and of a copula, where they would crowd out the projections.
const PRODUCT_CAUTION: [f64; 2] = [1.3, 1.0];

/// A product is split in at most so many a round, if its draws have this relative variance, until that
/// has failed so often.
const PARTS: usize = 4;
const SPLIT_VARIANCE: f64 = 10.0;
const MOST_FAILED_SPLITS: u32 = 2;

/// Products are split only while they have fewer histograms than this for each input, and so many more.
const MOST_HISTOGRAMS: [usize; 2] = [6, 200];

struct Route {
    component: Component,
    /// Its share of the event.
    mass: f64,
    rounds: u32,
    failed_splits: u32,
}

impl Route {
    fn new(mass: f64, component: Component) -> Self {
        Self { component, mass, rounds: 0, failed_splits: 0 }
    }

    fn histograms(&self) -> usize {
        self.component.histograms()
    }

    fn is_kept(&self) -> bool {
        self.mass >= if self.rounds < FIRST_ROUNDS { LEAST_MASS * LEAST_MASS } else { LEAST_MASS }
    }
}

pub(super) struct Learner<'a> {
    pub(super) model: &'a Model,
    pub(super) payoff: &'a Payoff,
    pub(super) rng: Stream,
    /// Routes are sought to a value above this.
    pub(super) above: f64,
    /// Histograms reach this much deeper than the draws.
    pub(super) reach: f64,
    /// Components with fixed shares, which bound the weights.
    pub(super) guards: Vec<(f64, Component)>,
    /// The same, made from the last round: they keep lost routes and the gaps between routes in sight.
    scouts: Vec<Product>,
    grid: Arc<Grid>,
    /// The first is the plain law, which stays.
    routes: Vec<Route>,
    last: Round,
}

impl<'a> Learner<'a> {
    pub(super) fn new(model: &'a Model, payoff: &'a Payoff, rng: Stream, reach: f64) -> Self {
        let plain = Route::new(LEAST_MASS, Component::Product(Product::new()));
        let (guards, routes) = (Vec::new(), vec![plain]);
        Self {
            model,
            payoff,
            rng,
            above: payoff.above,
            reach,
            guards,
            scouts: Vec::new(),
            grid: Grid::reaching(0.0),
            routes,
            last: Round::default(),
        }
    }

    fn lines(&self) -> usize {
        if let Model::Lines(lines) = self.model { lines.margins().len() } else { 0 }
    }

    pub(super) fn routes(&self) -> usize {
        self.routes.len()
    }

    /// The last round's estimate of the tail; 0 before any.
    pub(super) fn tail(&self) -> f64 {
        self.last
            .hits(self.above)
            .map(|(_, weight)| weight / self.last.importances.len() as f64)
            .sum()
    }

    /// The relative variance of a draw in the last round; infinite before any.
    pub(super) fn variance(&self) -> f64 {
        self.last.variance()
    }

    /// A usual weight of a draw in the event, as a multiple of the tail; 1 before any round.
    pub(super) fn usual_weight(&self) -> f64 {
        Some(self.last.divergence().exp()).filter(|it| it.is_finite()).unwrap_or(1.0)
    }

    /// What each of the `points` would add to the figures as a draw, as a multiple of a mean draw's part.
    pub(super) fn effects(&self, points: &Points) -> Vec<f64> {
        let weights = self.mixture().weights(self.model, points);
        let (draws, last) =
            (Draws { points: points.clone(), weights, ..Draws::default() }, &self.last.draws);
        let mut effects = vec![0.0f64; points.len()];
        for (terms, usual) in self.payoff.terms(&draws).into_iter().zip(self.payoff.terms(last)) {
            let mean = usual.iter().map(|term| term.abs() / usual.len() as f64).sum::<f64>();
            effects
                .iter_mut()
                .zip(terms)
                .for_each(|(effect, term)| *effect = effect.max(term.abs() / mean));
        }
        effects
    }

    /// The mean excess over the threshold of the last round's hits, on a logarithmic scale.
    pub(super) fn usual_excess(&self) -> f64 {
        let (values, all) =
            (&self.last.draws.points.values, self.tail() * self.last.importances.len() as f64);
        self.last
            .hits(self.above)
            .map(|(draw, weight)| weight / all * (values[draw] - self.above).min(f64::MAX).ln())
            .sum::<f64>()
            .exp()
    }

    /// The share of the tail to which `another` mixture gives more than this `multiple` of it as weight.
    pub(super) fn share_beyond(&self, another: &Mixture, multiple: f64) -> f64 {
        let (tail, weights) = (self.tail(), another.weights(self.model, &self.last.draws.points));
        let beyond =
            self.last.hits(self.above).filter(|&(draw, _)| weights[draw] > multiple * tail);
        beyond.map(|(_, weight)| weight / tail / weights.len() as f64).sum()
    }

    /// Adds these components, in proportion to their masses. Together they get as much as the others.
    pub(super) fn add(&mut self, components: Vec<(f64, Component)>) {
        let total: f64 = components.iter().map(|(mass, _)| mass).sum();
        let route = |(mass, component)| Route::new(mass / total, component);
        self.routes.extend(components.into_iter().map(route));
    }

    /// The mixture to estimate with.
    pub(super) fn mixture(&self) -> Mixture {
        self.mixture_with(0.0)
    }

    /// The mixture in which this share of the routes' draws is spread `evenly` among them.
    fn mixture_with(&self, evenly: f64) -> Mixture {
        let exploring = self.scouts.iter().map(|it| (SCOUTING, Component::Product(it.clone())));
        let guards: Vec<_> = self.guards.iter().cloned().chain(exploring).collect();
        let left = 1.0 - PLAIN - guards.iter().map(|(share, _)| share).sum::<f64>();
        let by = |power: f64| {
            normalised(self.routes.iter().map(|route| route.mass.powf(power)).collect())
        };
        let (major, minor) = (by(1.0), by(0.5));
        let component = |(place, route): (usize, &Route)| {
            let by_mass = (1.0 - TO_MINOR_ROUTES) * major[place] + TO_MINOR_ROUTES * minor[place];
            let share = (1.0 - evenly) * by_mass + evenly / self.routes.len() as f64;
            (left * share + if place == 0 { PLAIN } else { 0.0 }, route.component.clone())
        };
        Mixture(self.routes.iter().enumerate().map(component).chain(guards).collect())
    }

    pub(super) fn finish(self) -> (Mixture, Draws) {
        (self.mixture(), self.last.draws)
    }

    /// Draws and fits until the variance stops falling.
    pub(super) fn learn(&mut self) {
        let (mut least, mut is_growing, mut wanted, mut stalls) = (f64::INFINITY, false, 0.0, 0);
        for round in 1..=MOST_ROUNDS {
            let for_routes = DRAWS_A_ROUTE * self.routes.len();
            let count = (DRAWS[usize::from(self.lines() > 0)] + for_routes).max(wanted as usize);
            let mixture =
                self.mixture_with((for_routes as f64 / count as f64).max(TO_MINOR_ROUTES));
            self.last = Round::draw(self.model, self.payoff, &mixture, &mut self.rng, count | 1);
            let divergence = self.last.divergence();
            stalls = if divergence < least - PROGRESS { 0 } else { stalls + 1 };
            let has_products = !self.scouts.is_empty();
            let is_blind = has_products && count as f64 / divergence.exp() < LEAST_WORTH;
            let patience = if has_products && divergence > POOR { PATIENCE } else { 1 };
            let is_settled = round > 2 && stalls >= patience && !is_growing && !is_blind;
            if is_settled || round == MOST_ROUNDS || self.model.must_stop() {
                return;
            }
            (least, is_growing) = (least.min(divergence), self.refit(&mixture));
            let most = MOST_DRAWS.min(MOST_INPUTS / self.model.laws().len() as f64);
            let worth = WORTH + WORTH_A_LINE * self.lines() as f64;
            wanted = if divergence.is_finite() { most.min(worth * divergence.exp()) } else { 0.0 };
        }
    }

    /// Fits the routes to the last round, which was drawn from this `mixture`. Says whether any is
    /// still growing.
    fn refit(&mut self, mixture: &Mixture) -> bool {
        let all = self.last.to_fit();
        let hits: Vec<usize> = (0..all.len()).filter(|&draw| all[draw] > 0.0).collect();
        if hits.is_empty() {
            return false;
        }
        let points = self.last.draws.points.select(&hits);
        let importances: Vec<f64> = hits.iter().map(|&hit| all[hit]).collect();
        let cells = mixture.cells(self.model, &points, &self.model.line_ranks(&points));
        let wanted = LEAST_WORTH * (3.0 + self.routes.len() as f64).sqrt();
        let (cautious, _) = tempered(&importances, &vec![1.0; hits.len()], CAUTION, wanted);
        let mut shares = responsibilities(mixture, self.routes.len(), &cells, hits.len());
        drop_needless(&mut shares, mixture, &importances, [all.len(), self.model.laws().len()]);
        if cells.inputs.is_empty() {
            reshare(&mut shares, &mixture.0, &cautious);
        }
        let mut is_growing = false;
        for (route, shares) in self.routes.iter_mut().zip(&shares) {
            let mass = dot(shares, &cautious).max(0.1 * dot(shares, &importances));
            is_growing |= route.rounds < 2 * FIRST_ROUNDS
                && route.histograms() > 0
                && mass > GROWING * route.mass.max(LEAST_MASS);
            route.rounds += 1;
            route.mass = if shares.is_empty() { 0.0 } else { mass.max(UNSEEN * route.mass) };
        }
        self.refit_projections(&cells, &cautious, &shares);
        self.refit_products(mixture, &cells, &importances, &shares);
        self.routes[0].mass = self.routes[0].mass.max(LEAST_MASS);
        self.routes.retain(Route::is_kept);
        is_growing
    }

    fn refit_projections(&mut self, cells: &Cells, weights: &[f64], shares: &[Vec<f64>]) {
        let (mut histograms, mut seen) = (Vec::new(), Vec::new());
        for (place, route) in self.routes.iter_mut().enumerate() {
            let Component::Projected(_, histogram) = &mut route.component else { continue };
            let mut own = vec![0.0; histogram.grid.len()];
            for ((&cell, weight), share) in
                cells.projected(place).iter().zip(weights).zip(&shares[place])
            {
                own[histogram.grid.slot(cell)] += weight * share;
            }
            seen.push(own);
            histograms.push(histogram);
        }
        let size = effective_size(weights);
        let new =
            refit_projections(&histograms.iter().map(|it| &**it).collect::<Vec<_>>(), &seen, size);
        histograms.into_iter().zip(new).for_each(|(histogram, new)| *histogram = new);
    }

    fn refit_products(
        &mut self,
        mixture: &Mixture,
        cells: &Cells,
        importances: &[f64],
        shares: &[Vec<f64>],
    ) {
        if cells.inputs.is_empty() {
            return;
        }
        let power = PRODUCT_CAUTION[usize::from(self.lines() > 0)];
        let all = Sample::of_component(
            &cells.inputs,
            importances,
            power,
            &vec![1.0; importances.len()],
            0,
        );
        if !self.grid.suits(all.depth() + 0.8 * self.reach) {
            self.grid = Grid::reaching(all.depth() + self.reach);
        }
        let (grid, draws) = (self.grid.clone(), self.last.importances.len() as f64);
        let most = MOST_HISTOGRAMS[0] * self.model.laws().len() + MOST_HISTOGRAMS[1];
        let mut room = most.saturating_sub(self.routes.iter().map(Route::histograms).sum());
        for (place, shares) in
            shares.iter().enumerate().skip(1).take_while(|_| !self.model.must_stop())
        {
            let route = &mut self.routes[place];
            let Component::Product(old) = &route.component else { continue };
            if !route.is_kept() || shares.iter().sum::<f64>() < 0.5 {
                continue;
            }
            let sample = Sample::of_component(&cells.inputs, importances, power, shares, old.len());
            if sample.len() == 0 {
                continue;
            }
            let (fitted, mass, rounds) =
                (fit_product(&sample, &grid, old), route.mass, route.rounds);
            let is_poor = mixture.0[place].0 * draws > SPLIT_VARIANCE * sample.size && mass > 0.01;
            let may_split = is_poor && route.failed_splits < MOST_FAILED_SPLITS;
            let allowed =
                if may_split { PARTS.min(1 + room / fitted.product.len().max(1)) } else { 1 };
            let parts = split(&sample, &grid, fitted, allowed);
            room =
                room.saturating_sub(parts.iter().skip(1).map(|(_, product)| product.len()).sum());
            let failed_splits = route.failed_splits + u32::from(allowed > 1 && parts.len() == 1);
            let mut parts = parts.into_iter().map(|(share, product)| Route {
                component: Component::Product(product),
                mass: mass * share,
                rounds,
                failed_splits,
            });
            parts.next().into_iter().for_each(|first| *route = first);
            self.routes.extend(parts);
        }
        let has_several =
            self.routes.iter().filter(|route| route.histograms() > 0 && route.is_kept()).count()
                > 1;
        let broad = has_several.then(|| fit_product(&all, &grid, &Product::new()).product);
        self.scouts = broad.into_iter().chain([explorer(&all, &grid)]).collect();
    }
}
