//! Maps of the plane that keep lines straight, and the upright boxes that they move.

use crate::picture::Picture;
use crate::turn::Turn;

/// Across, then down. The top left corner of a picture is the origin.
pub(crate) type Point = [f64; 2];

/// Each row gives one coordinate of the result from x, y and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine(pub [[f64; 3]; 2]);

/// A box whose sides lie along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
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

    /// About the origin, from the places of a turned picture to those that they came from.
    pub fn undoing(turn: Turn) -> Self {
        let [x, y] = [turn.flip_x, turn.flip_y].map(|flipped| if flipped { -1.0 } else { 1.0 });
        if turn.transpose { Self([[0.0, x, 0.0], [y, 0.0, 0.0]]) } else { Self::scale([x, y]) }
    }

    /// Takes the corners of one box to those of another.
    pub fn between(from: Window, to: Window) -> Self {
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

impl Window {
    /// All of a picture, in shares of its size.
    pub const WHOLE: Self = Self { start: [0.0; 2], end: [1.0; 2] };

    /// Left and right, then top and bottom.
    pub fn from_edges([[left, right], [top, bottom]]: [[f64; 2]; 2]) -> Self {
        Self { start: [left, top], end: [right, bottom] }
    }

    pub fn edges(self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| [self.start[axis], self.end[axis]])
    }

    /// All of a picture, in pixels of its full size.
    pub fn of(picture: &Picture) -> Self {
        Self::of_size([picture.width() as usize, picture.height() as usize])
    }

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

    /// The furthest that an edge lies from the same edge of `other`, in units of which each axis has `size`.
    pub fn distance(self, other: Self, size: [usize; 2]) -> f64 {
        let gap = |a: Point, b: Point, axis: usize| (a[axis] - b[axis]).abs() * size[axis] as f64;
        let [across, down] =
            [0, 1].map(|axis| gap(self.start, other.start, axis).max(gap(self.end, other.end, axis)));
        across.max(down)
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
pub(crate) fn middle(x: usize, y: usize) -> Point {
    [x as f64 + 0.5, y as f64 + 0.5]
}

pub(crate) fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}
