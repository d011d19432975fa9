//! Numbers that start on a cache line, so that no vector of them straddles two.

use std::ops::{Deref, DerefMut, Range};

const LINE_BYTES: usize = 64;

pub(crate) struct Aligned {
    room: Vec<f64>,
    used: Range<usize>,
}

impl Aligned {
    pub(crate) fn zeros(count: usize) -> Self {
        let spare = LINE_BYTES / size_of::<f64>();
        let room = vec![0.0; count + spare];
        let start = room.as_ptr().align_offset(LINE_BYTES).min(spare);
        Self { room, used: start..start + count }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.room[self.used.clone()]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.room[self.used.clone()]
    }
}
