//! Maps of the plane that keep lines straight, and the upright boxes that they move.

/// Across, then down. The top left corner of a picture is the origin.
pub(super) type Point = [f64; 2];

/// Each row gives one coordinate of the result from x, y and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Affine(pub [[f64; 3]; 2]);

/// A box whose sides lie along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds {
    pub start: Point,
    pub end: Point,
}

impl Affine {
    pub const IDENTITY: Self = Self::shift([0.0; 2]);

    pub const fn shift([x, y]: Point) -> Self {
        Self([[1.0, 0.0, x], [0.0, 1.0, y]])
    }

    pub const fn scale([x, y]: [f64; 2]) -> Self {
        Self([[x, 0.0, 0.0], [0.0, y, 0.0]])
    }

    /// The rotation about the origin that gives the x axis this slope.
    pub fn tilt(slope: f64) -> Self {
        let cosine = 1.0 / (1.0 + slope * slope).sqrt();
        Self([[cosine, -slope * cosine, 0.0], [slope * cosine, cosine, 0.0]])
    }

    /// The eight ways to mirror and turn by quarters. The first is none, and the second swaps left and right.
    pub fn turns() -> [Self; 8] {
        std::array::from_fn(|bits| {
            let [x, y] = [1, 2].map(|bit| if bits & bit == 0 { 1.0 } else { -1.0 });
            if bits < 4 { Self::scale([x, y]) } else { Self([[0.0, x, 0.0], [y, 0.0, 0.0]]) }
        })
    }

    /// Takes the corners of one box to those of another.
    pub fn between(from: Bounds, to: Bounds) -> Self {
        let scale = Self::scale([0, 1].map(|axis| to.size()[axis] / from.size()[axis]));
        Self::shift(from.start.map(|edge| -edge)).then(scale).then(Self::shift(to.start))
    }

    #[inline(always)]
    pub fn apply(self, [x, y]: Point) -> Point {
        self.0.map(|[a, b, c]| a * x + b * y + c)
    }

    pub fn then(self, next: Self) -> Self {
        let [x, y] = self.0;
        Self(next.0.map(|[a, b, c]| [a * x[0] + b * y[0], a * x[1] + b * y[1], a * x[2] + b * y[2] + c]))
    }

    pub fn inverse(self) -> Self {
        let ([[a, b, x], [c, d, y]], determinant) = (self.0, self.determinant());
        let linear = [[d, -b, 0.0], [-c, a, 0.0]].map(|row| row.map(|entry| entry / determinant));
        Self::shift([-x, -y]).then(Self(linear))
    }

    /// What areas are multiplied by. It is negative for a mirroring.
    pub fn determinant(self) -> f64 {
        self.0[0][0] * self.0[1][1] - self.0[0][1] * self.0[1][0]
    }

    /// What lengths are multiplied by, over all directions.
    pub fn zoom(self) -> f64 {
        self.determinant().abs().sqrt()
    }

    /// How far from round it leaves a circle: the difference of the ellipse's axes over their mean.
    pub fn distortion(self) -> f64 {
        let [[a, b, _], [c, d, _]] = self.0;
        let (turning, mirroring) = (length([a + d, c - b]), length([a - d, c + b]));
        2.0 * turning.min(mirroring) / turning.max(mirroring)
    }

    /// The greater slope that it gives an axis, against the nearest axis.
    pub fn slope(self) -> f64 {
        let slope = |axis: usize| {
            let [x, y] = self.0.map(|row| row[axis].abs());
            x.min(y) / x.max(y)
        };
        slope(0).max(slope(1))
    }
}

impl Bounds {
    /// From the origin.
    pub fn of_size(size: [usize; 2]) -> Self {
        Self { start: [0.0; 2], end: size.map(|length| length as f64) }
    }

    pub fn size(self) -> [f64; 2] {
        [0, 1].map(|axis| (self.end[axis] - self.start[axis]).max(0.0))
    }

    pub fn area(self) -> f64 {
        self.size()[0] * self.size()[1]
    }

    #[inline(always)]
    pub fn contains(self, [x, y]: Point) -> bool {
        self.start[0] <= x && x <= self.end[0] && self.start[1] <= y && y <= self.end[1]
    }

    pub fn within(self, other: Self) -> Self {
        Self {
            start: [0, 1].map(|axis| self.start[axis].max(other.start[axis])),
            end: [0, 1].map(|axis| self.end[axis].min(other.end[axis])),
        }
    }

    pub fn shrunk(self, margin: f64) -> Self {
        Self { start: self.start.map(|edge| edge + margin), end: self.end.map(|edge| edge - margin) }
    }

    /// The least box round this one once it is moved.
    pub fn moved(self, map: Affine) -> Self {
        let Self { start, end } = self;
        let corners = [start, [end[0], start[1]], [start[0], end[1]], end].map(|corner| map.apply(corner));
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| corners.iter().fold(corners[0][axis], |most, at| pick(most, at[axis])))
        };
        Self { start: extreme(f64::min), end: extreme(f64::max) }
    }

    /// The middles of its cells, once it is cut into `count` each way.
    pub fn lattice(self, count: usize) -> impl Iterator<Item = Point> {
        let place = Affine::between(Self::of_size([count; 2]), self);
        (0..count * count).map(move |at| place.apply(middle(at % count, at / count)))
    }
}

/// Of a cell in a grid.
#[inline(always)]
pub(super) fn middle(x: usize, y: usize) -> Point {
    [x as f64 + 0.5, y as f64 + 0.5]
}

pub(super) fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}
