//! Two unrelated searches for the routes to an event.
//!
//! The `climb` starts from plain draws and raises the level by stages, so it meets routes about in
//! proportion to their probability. It cannot cross a flat stretch, and may lose a route that is rare
//! at the lower levels. The `descent` starts far beyond the event and comes down, so it has neither
//! fault, and says nothing of probabilities. Neither can enter the narrow `windows` round a pole.

mod climb;
mod descent;
mod moves;
mod windows;

pub(crate) use climb::{Climb, Goal, ISLAND, Rung, climb, follow};
pub(crate) use descent::descend;
pub(crate) use windows::narrow_windows;
