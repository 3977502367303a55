//! The memory in which one thread solves small pairs, and the steps of one solve.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use fearless_simd::Simd;

use super::cloud::Cloud;
use super::dual::Basis;
use super::matrix::Matrix;
use super::potentials::{MeanDistances, Potentials};
use crate::transport::costs::Scale;
use crate::transport::simd::{CANDIDATE, QUERY};
use crate::transport::solve::ending::Ending;

/// Solves take about two pivots a point. Ties can make the dual simplex cycle, so after this many
/// the pair goes to the primal solver, which cannot.
const PIVOT_LIMIT: u32 = 1024;

#[derive(Default)]
pub(crate) struct Workspace {
    pub matrix: Matrix,
    pub potentials: Potentials,
    pub basis: Basis,
    pub pivot_limit: u32,
}

impl Workspace {
    /// Pivots for the query's rows of `matrix`. `own` are the distances within the query, which guide the start.
    #[inline(always)]
    pub fn optimise<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        clouds: [&Cloud; 2],
        own: &MeanDistances,
        scale: Scale,
        most_work: i64,
    ) -> Ending {
        self.matrix.mirror::<S, V>(simd);
        self.potentials.lift::<S, V>(simd, &self.matrix.distances[CANDIDATE], clouds, own);
        self.potentials.smooth::<S, V>(simd, &self.matrix, clouds);
        self.matrix.round::<S, V>(simd, scale);
        self.basis.start::<S, V>(simd, &self.matrix, clouds, &self.potentials.values[QUERY], scale);
        self.basis.improve::<S, V>(simd, &self.matrix, most_work, self.pivot_limit)
    }
}

thread_local! {
    /// What the thread's last solver left. Allocating and clearing one takes about as long as a solve.
    static SPARE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

/// The thread's workspace, which goes back to it at the end.
pub(crate) struct LentWorkspace(ManuallyDrop<Box<Workspace>>);

impl LentWorkspace {
    pub fn take() -> Self {
        let mut workspace = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        workspace.pivot_limit = PIVOT_LIMIT;
        Self(ManuallyDrop::new(workspace))
    }
}

impl Deref for LentWorkspace {
    type Target = Workspace;

    #[inline(always)]
    fn deref(&self) -> &Workspace {
        &self.0
    }
}

impl DerefMut for LentWorkspace {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Workspace {
        &mut self.0
    }
}

impl Drop for LentWorkspace {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let workspace = unsafe { ManuallyDrop::take(&mut self.0) };
        // A thread that is ending has no place for it.
        let _ = SPARE.try_with(|spare| spare.set(Some(workspace)));
    }
}
