//! One image of a HEIF file, colour or alpha: a single frame, or a grid of them.

use super::frame::{Cicp, Frame, RgbRow};
use crate::picture::container::boxes::{Fields, FourCc};
use crate::picture::container::heif::{Container, Item, malformed};
use crate::picture::decode::{Alpha, DecodeRequest, Refusal};
use crate::picture::rect::Rect;
use crate::picture::size::{area, longer};

/// How many images may each be derived from the next. It ends a circle of references.
const MAX_DERIVATIONS: usize = 8;
/// How far, each way, a coded frame may exceed its stated size: encoders pad to whole blocks.
const PADDING: u32 = 128;
/// Bytes for each pixel: of the frame in the decoder, and of the frames that wait for the rest of their band.
pub(super) const DECODING: u64 = 24;
const WAITING: u64 = 6;
/// The filters of AV1 take a third of its time, and move light by a few pixels. A mean over this many each way hardly
/// changes with them.
const UNFILTERED_REDUCTION: u32 = 8;

#[derive(Clone)]
pub(super) struct HeifLayer<'a> {
    container: &'a Container<'a>,
    /// The item that was asked for, then each that it is derived from, down to the first tile.
    chain: Vec<(u64, &'a Item<'a>)>,
    tiles: Vec<(u64, &'a Item<'a>)>,
    tile_size: (u32, u32),
    /// The number of columns and the size of the canvas.
    grid: Option<(usize, (u32, u32))>,
    #[cfg_attr(
        not(feature = "avif"),
        expect(dead_code, reason = "only the AV1 decoder can leave its filters out")
    )]
    is_unfiltered: bool,
}

impl<'a> HeifLayer<'a> {
    /// Follows the references from item `id` to its coded frames, and has their size admitted.
    pub fn resolve(container: &'a Container, mut id: u64, request: DecodeRequest) -> Result<Self, Refusal> {
        let mut chain = vec![(id, container.item(id)?)];
        // A tone-mapped image names its standard-range base first.
        while matches!(&container.item(id)?.kind, b"iden" | b"tmap") {
            let source = container.targets(b"dimg", id).next().filter(|_| chain.len() < MAX_DERIVATIONS);
            id = source.ok_or_else(|| malformed("derived image"))?;
            chain.push((id, container.item(id)?));
        }
        let (mut tiles, mut grid) = (vec![(id, container.item(id)?)], None);
        if let Some(size) = tiles[0].1.size() {
            request.admit(size)?;
        }
        if &tiles[0].1.kind == b"grid" {
            let (rows, columns, size) =
                read_grid(Fields(&container.data(tiles[0].1)?)).ok_or_else(|| malformed("grid"))?;
            request.admit(size)?;
            let ids: Vec<_> = container.targets(b"dimg", id).collect();
            if ids.len() != rows * columns {
                return Err(malformed("grid"));
            }
            tiles = ids.iter().map(|&id| Ok((id, container.item(id)?))).collect::<Result<_, _>>()?;
            chain.push(tiles[0]);
            grid = Some((columns, size));
        }
        let tile_size = tiles[0].1.size().ok_or_else(|| malformed("size"))?;
        request.admit(tile_size)?;
        let reduction = longer(grid.map_or(tile_size, |(_, size)| size)) / request.side;
        // A frame of several layers is predicted from filtered ones.
        let is_layered = tiles[0].1.property(b"a1lx").is_some();
        let is_unfiltered = request.allows_stand_in && reduction >= UNFILTERED_REDUCTION && !is_layered;
        Ok(Self { container, chain, tiles, tile_size, grid, is_unfiltered })
    }

    pub fn stated_size(&self) -> (u32, u32) {
        self.grid.map_or(self.tile_size, |(_, size)| size)
    }

    pub fn working_memory(&self) -> u64 {
        area(self.tile_size) * (DECODING + WAITING * self.grid.map_or(0, |(columns, _)| columns as u64))
    }

    /// The nearest colour description of the given type.
    fn color(&self, kind: &FourCc) -> Option<&'a [u8]> {
        self.chain.iter().find_map(|(_, item)| item.color(kind))
    }

    pub fn icc(&self) -> Option<&'a [u8]> {
        self.color(b"prof").or_else(|| self.color(b"rICC"))
    }

    /// The properties that may transform the whole, in the order in which they apply.
    pub fn properties(&self) -> Vec<(FourCc, Fields<'a>)> {
        let whole = self.chain.iter().rev().skip(self.grid.iter().count());
        whole.flat_map(|(_, item)| item.properties.iter().copied()).collect()
    }

    /// The alpha image, and whether the colours have been multiplied by it.
    pub fn alpha(&self, request: DecodeRequest) -> Result<Option<(Self, Alpha)>, Refusal> {
        let (container, alphas) = (self.container, self.container.alphas());
        // The last of the chain is a tile, if there are any. Its alpha stands for that of all.
        let Some((position, alpha)) =
            self.chain.iter().enumerate().find_map(|(position, (id, _))| Some((position, *alphas.get(id)?)))
        else {
            return Ok(None);
        };
        let mut layer = Self::resolve(container, alpha, request)?;
        if self.grid.is_some() && position + 1 == self.chain.len() {
            let alpha_of = |(tile, _): &(u64, _)| {
                let id = *alphas
                    .get(tile)
                    .ok_or_else(|| Refusal::unsupported("HEIF with alpha for only some tiles"))?;
                Ok((id, container.item(id)?))
            };
            layer.tiles = self.tiles.iter().map(alpha_of).collect::<Result<_, _>>()?;
            layer.grid = self.grid;
        }
        let is_premultiplied = self
            .chain
            .iter()
            .any(|&(image, _)| container.targets(b"prem", image).any(|target| target == alpha));
        Ok(Some((layer, if is_premultiplied { Alpha::Premultiplied } else { Alpha::Straight })))
    }

    /// Whether all of its coded data lies inside the file.
    pub fn is_whole(&self) -> bool {
        self.tiles.iter().all(|(_, tile)| tile.is_whole())
    }

    /// Of the tiles that lie wholly on the canvas, the one with the fewest bytes: as a layer of its own, and where it lies.
    pub fn cheapest_tile(&self) -> Option<(Self, Rect)> {
        let ((columns, canvas), (width, height)) = (self.grid?, self.tile_size);
        let (across, down) = ((canvas.0 / width) as usize, (canvas.1 / height) as usize);
        let inside =
            self.tiles.iter().enumerate().filter(|(n, _)| n % columns < across && n / columns < down);
        let (n, &tile) = inside.min_by_key(|(_, (_, tile))| tile.length())?;
        let place = Rect { x: (n % columns) as u32 * width, y: (n / columns) as u32 * height, width, height };
        Some((Self { tiles: vec![tile], grid: None, ..self.clone() }, place))
    }

    /// Decodes the first band of frames, which settles the true size. `assumed` serves where none is stated.
    pub fn rows(&self, assumed: Cicp) -> Result<Rows<'_>, Refusal> {
        let first = self.decode(self.tiles[0].1)?;
        let (columns, size) = self.grid.unwrap_or((1, first.size));
        let (across, down) = (size.0.div_ceil(first.size.0) as usize, size.1.div_ceil(first.size.1) as usize);
        if across > columns || down > self.tiles.len() / columns {
            return Err(malformed("grid"));
        }
        let cicp = self.color(b"nclx").and_then(Cicp::parse).or(first.cicp).unwrap_or(assumed);
        first.check_coding(cicp)?;
        Ok(Rows { layer: self, size, cicp, tile_size: first.size, columns, band: 0, frames: vec![first] })
    }

    fn decode(&self, tile: &Item) -> Result<Frame, Refusal> {
        let (data, max_pixels) =
            (self.container.data(tile)?, area((self.tile_size.0 + PADDING, self.tile_size.1 + PADDING)));
        match &tile.kind {
            #[cfg(feature = "avif")]
            b"av01" => super::av1::decode(data, selection(tile, self.is_unfiltered), max_pixels),
            #[cfg(feature = "heic")]
            b"hvc1" => {
                let configuration = tile.property(b"hvcC").ok_or_else(|| malformed("configuration"))?;
                super::hevc::decode(configuration.0, &data, max_pixels)
            }
            kind => {
                Err(Refusal::unsupported(format_args!("HEIF with images of type {}", kind.escape_ascii())))
            }
        }
    }
}

#[cfg(feature = "avif")]
fn selection(item: &Item, is_unfiltered: bool) -> super::av1::Selection {
    /// AV1 has no more. A larger number asks for no layer in particular.
    const LAYERS: u64 = 4;
    let number = |kind, bytes| item.property(kind)?.number(bytes);
    super::av1::Selection {
        operating_point: number(b"a1op", 1).unwrap_or(0) as u8,
        layer: number(b"lsel", 2).filter(|&layer| layer < LAYERS).map(|layer| layer as usize),
        is_unfiltered,
    }
}

/// Rows, columns, and the size of the canvas.
fn read_grid(mut fields: Fields) -> Option<(usize, usize, (u32, u32))> {
    let &[_version, flags, rows, columns] = fields.take(4)? else { return None };
    let mut length = || fields.number(if flags & 1 == 1 { 4 } else { 2 }).map(|length| length as u32);
    Some((usize::from(rows) + 1, usize::from(columns) + 1, (length()?, length()?)))
}

/// The rows of a layer. They are best asked for from top to bottom, as one band of frames is held at a time.
pub(super) struct Rows<'a> {
    layer: &'a HeifLayer<'a>,
    pub size: (u32, u32),
    pub cicp: Cicp,
    tile_size: (u32, u32),
    columns: usize,
    band: usize,
    frames: Vec<Frame>,
}

impl Rows<'_> {
    pub fn is_grey(&self) -> bool {
        self.frames.iter().all(|frame| frame.chroma.is_none())
    }

    /// Sets `row` to row `y`, which may go on past the edge of the canvas.
    pub fn read(&mut self, y: usize, row: &mut RgbRow) -> Result<(), Refusal> {
        let height = self.tile_size.1 as usize;
        if y / height != self.band {
            self.band = y / height;
            self.frames.clear();
        }
        for column in self.frames.len()..self.size.0.div_ceil(self.tile_size.0) as usize {
            let frame = self.layer.decode(self.layer.tiles[self.band * self.columns + column].1)?;
            if frame.size != self.tile_size {
                return Err(malformed("grid"));
            }
            self.frames.push(frame);
        }
        let width = self.tile_size.0 as usize;
        row.iter_mut().for_each(|channel| channel.resize(self.frames.len() * width, 0.0));
        for (column, frame) in self.frames.iter().enumerate() {
            frame.write_row(y % height, self.cicp, row, column * width);
        }
        Ok(())
    }
}
