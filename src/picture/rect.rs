//! Boxes in pixels.

/// A box, in pixels of the full-size image as displayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The left edge.
    pub x: u32,
    /// The top edge.
    pub y: u32,
    /// The extent to the right.
    pub width: u32,
    /// The extent downwards.
    pub height: u32,
}

impl Rect {
    /// The smallest box that covers this one once an image of size `from` is resized to `to`.
    ///
    /// The result lies inside the resized image and has at least one pixel. A side of zero counts as one.
    #[must_use]
    pub fn rescale(self, from: (u32, u32), to: (u32, u32)) -> Self {
        let span = |start: u32, length: u32, from: u32, to: u32| {
            let (start, length, from, to) =
                (u64::from(start), u64::from(length), u64::from(from.max(1)), u64::from(to.max(1)));
            let first = (start * to / from).min(to - 1);
            let end = ((start + length).min(from) * to).div_ceil(from).clamp(first + 1, to);
            (first as u32, (end - first) as u32)
        };
        let (x, width) = span(self.x, self.width, from.0, to.0);
        let (y, height) = span(self.y, self.height, from.1, to.1);
        Self { x, y, width, height }
    }
}
