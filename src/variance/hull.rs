//! Upper convex hulls of points (length, sum), and their Minkowski sum.

/// A run of `length` slices whose weights add up to `sum`.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub length: f64,
    pub sum: f64,
}

/// The upper hull of the runs that start at a dividing line and lead away from it.
#[derive(Default)]
pub(super) struct Hull(Vec<Vertex>);

impl Hull {
    /// Replaces the hull, given the sums for lengths 1, 2, 3 and so on. They come sorted by length, so
    /// one scan does it.
    pub fn rebuild(&mut self, sums: impl Iterator<Item = f64>) {
        self.0.clear();
        let mut length = 0.0;
        for sum in sums {
            length += 1.0;
            let next = Vertex { length, sum };
            while let [.., before, last] = self.0[..]
                && !steeper([before, last], [last, next])
            {
                self.0.pop();
            }
            self.0.push(next);
        }
    }

    /// Visits the pairs that add up to the vertices of the Minkowski sum, by merging edges by slope.
    pub fn merge(&self, other: &Self, mut visit: impl FnMut(Vertex, Vertex)) {
        let (mut ours, mut theirs) = (&self.0[..], &other.0[..]);
        loop {
            visit(ours[0], theirs[0]);
            match (ours, theirs) {
                ([_], [_]) => return,
                (&[a, b, ..], &[c, d, ..]) if steeper([a, b], [c, d]) => ours = &ours[1..],
                (_, [_]) => ours = &ours[1..],
                _ => theirs = &theirs[1..],
            }
        }
    }
}

fn steeper([a, b]: [Vertex; 2], [c, d]: [Vertex; 2]) -> bool {
    (b.sum - a.sum) * (d.length - c.length) > (d.sum - c.sum) * (b.length - a.length)
}
