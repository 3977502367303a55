//! How is a subtree hung elsewhere without walking it? By renumbering a tour of the tree.
//!
//! A walk around a tree crosses each arc twice, and numbers its steps. A subtree is then the run of *places* between the
//! two crossings of the arc above it. Hanging it from another of its points rotates that run, and hanging it under
//! another point moves the run there. Both shift whole runs, so every place is renumbered by a few comparisons, in vectors.

/// By point: the places at which the tour enters its subtree, and those at which it leaves.
pub(super) enum Tour {
    Short([Vec<i16>; 2]),
    Long([Vec<i32>; 2]),
}

impl Tour {
    pub fn of(places: [Vec<i32>; 2]) -> Self {
        if 2 * places[0].len() > i16::MAX as usize {
            return Self::Long(places);
        }
        Self::Short(places.map(|places| places.into_iter().map(i16::of).collect()))
    }

    pub fn exit(&self, point: usize) -> usize {
        match self {
            Self::Short([_, exits]) => exits[point] as usize,
            Self::Long([_, exits]) => exits[point] as usize,
        }
    }
}

impl Default for Tour {
    fn default() -> Self {
        Self::Short(Default::default())
    }
}

/// The renumbering of one pivot: a place moves by the sum of the `shifts` whose `starts` it has reached.
#[derive(Clone, Copy)]
pub(crate) struct Splice {
    pub starts: [i32; 4],
    pub shifts: [i32; 4],
}

impl Splice {
    /// The subtree is cut at the places `low` and `high`, which become those of its new arc. What lies between them is
    /// rotated to begin at `first`, which is above `low` and at most `high`. All goes just behind `behind`, outside them.
    #[inline(always)]
    pub fn new([low, high]: [i32; 2], first: i32, behind: i32) -> (Self, [i32; 2]) {
        let length = high - low + 1;
        let new_low = if behind < low { behind + 1 } else { behind + 1 - length };
        let (front, back) = (new_low + 1 - first, new_low - low + high - first);
        // The places that the subtree passes over make way for it.
        let (before, after) = if behind < low { (length, 0) } else { (0, -length) };
        let shifts = [back - before, front - back, after - front, length];
        (Self { starts: [low, first, high, behind + 1], shifts }, [new_low, new_low + length - 1])
    }

    /// The new number of any place but the two of the cut.
    #[inline(always)]
    pub fn moved<P: TourPlace>(&self, place: P) -> P {
        let mut moved = place;
        for (&start, &shift) in self.starts.iter().zip(&self.shifts) {
            moved = moved.plus(if place >= P::of(start) { P::of(shift) } else { P::of(0) });
        }
        moved
    }
}

/// A place in a tour. The narrower it is, the more of them a vector holds.
pub(crate) trait TourPlace: Copy + Ord + Into<i32> {
    fn of(place: i32) -> Self;
    /// It may wrap on the way to a sum that does not.
    fn plus(self, shift: Self) -> Self;
}

macro_rules! steps {
    ($($whole:ty),*) => {$(
        impl TourPlace for $whole {
            #[inline(always)]
            fn of(place: i32) -> Self {
                place as Self
            }

            #[inline(always)]
            fn plus(self, shift: Self) -> Self {
                self.wrapping_add(shift)
            }
        }
    )*};
}

steps!(i16, i32);
