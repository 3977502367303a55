//! The boxes of a HEIF file (ISO/IEC 23008-12): its items, their properties and the references between them.

use std::collections::BTreeMap;

use super::boxes::{Fields, FourCc};
use crate::error::Refusal;

#[derive(Default)]
pub(crate) struct Item<'a> {
    pub kind: FourCc,
    /// In the order of association, which is the order in which transforms apply.
    pub properties: Vec<(FourCc, Fields<'a>)>,
    /// None where an extent lies outside the file.
    extents: Vec<Option<&'a [u8]>>,
}

impl<'a> Item<'a> {
    pub fn property(&self, kind: &FourCc) -> Option<Fields<'a>> {
        self.properties.iter().find(|(found, _)| found == kind).map(|(_, body)| *body)
    }

    /// The colour description of the given type, after that type.
    pub fn color(&self, kind: &FourCc) -> Option<&'a [u8]> {
        self.properties
            .iter()
            .filter(|(found, _)| found == b"colr")
            .find_map(|(_, body)| body.0.strip_prefix(kind))
    }

    pub fn is_alpha(&self) -> bool {
        const NAMES: [&[u8]; 2] =
            [b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1"];
        let role = self.property(b"auxC").and_then(|role| role.0.get(4..)?.split(|&byte| byte == 0).next());
        role.is_some_and(|name| NAMES.contains(&name))
    }

    /// The number of coded bytes.
    pub fn length(&self) -> usize {
        self.extents.iter().flatten().map(|extent| extent.len()).sum()
    }

    /// The pieces of its data that the file holds.
    pub fn pieces(&self) -> impl Iterator<Item = &'a [u8]> {
        self.extents.iter().flatten().copied()
    }

    pub fn is_whole(&self) -> bool {
        self.extents.iter().all(Option::is_some)
    }

    pub fn size(&self) -> Option<(u32, u32)> {
        let mut fields = self.property(b"ispe")?;
        fields.version()?;
        Some((fields.number(4)? as u32, fields.number(4)? as u32))
    }
}

pub(crate) struct Container<'a> {
    pub primary: u64,
    pub items: BTreeMap<u64, Item<'a>>,
    /// The kind of each reference, the item that makes it, and the item that it names.
    pub references: Vec<(FourCc, u64, u64)>,
    file_length: usize,
}

/// Whether the file is a sequence of frames with no still image to stand for it.
pub(crate) fn is_bare_sequence(file: &[u8]) -> bool {
    // A sequence may have a `meta` box for its metadata alone.
    let primary = Fields(file).child(b"meta").and_then(|meta| Fields(meta.0.get(4..)?).child(b"pitm"));
    primary.is_none() && Fields(file).child(b"moov").is_some()
}

pub(crate) fn malformed(part: &str) -> Refusal {
    Refusal::damaged(format_args!("a malformed HEIF {part}"))
}

impl<'a> Container<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self, Refusal> {
        if Fields(file).child(b"mini").is_some() {
            return Err(Refusal::unsupported("HEIF in its compact form (mini)"));
        }
        let mut meta = Fields(file).child(b"meta").ok_or(Refusal::Truncated)?;
        let mut container =
            Self { primary: 0, items: BTreeMap::new(), references: Vec::new(), file_length: file.len() };
        meta.version().ok_or_else(|| malformed("header"))?;
        container.read_items(meta).ok_or_else(|| malformed("list of items"))?;
        container.read_locations(meta, file).ok_or_else(|| malformed("list of locations"))?;
        container.read_properties(meta).ok_or_else(|| malformed("list of properties"))?;
        if let Some(references) = meta.child(b"iref") {
            container.read_references(references).ok_or_else(|| malformed("list of references"))?;
        }
        Ok(container)
    }

    fn read_items(&mut self, meta: Fields) -> Option<()> {
        let (mut primary, mut list) = (meta.child(b"pitm")?, meta.child(b"iinf")?);
        let wide = primary.version()?.0 > 0;
        self.primary = primary.id(wide)?;
        let wide = list.version()?.0 > 0;
        list.id(wide)?;
        for (_, mut entry) in list.boxes().filter(|(kind, _)| kind == b"infe") {
            let wide = entry.version()?.0 > 2;
            let (id, _protection) = (entry.id(wide)?, entry.number(2)?);
            self.items.insert(id, Item { kind: entry.kind().unwrap_or_default(), ..Item::default() });
        }
        Some(())
    }

    fn read_locations(&mut self, meta: Fields<'a>, file: &'a [u8]) -> Option<()> {
        let (mut list, inline) = (meta.child(b"iloc")?, meta.child(b"idat"));
        let (version, widths) = (list.version()?.0, list.number(2)? as usize);
        let [offset_width, length_width, base_width, index_width] =
            [12, 8, 4, 0].map(|shift| widths >> shift & 15);
        for _ in 0..list.id(version > 1)? {
            let id = list.id(version > 1)?;
            let method = if version > 0 { list.number(2)? & 15 } else { 0 };
            let (_data_reference, base, count) = (list.number(2)?, list.number(base_width)?, list.number(2)?);
            // Extents that take no bytes to describe could be claimed without end.
            if count > 1 && length_width == 0 {
                return None;
            }
            for _ in 0..count {
                list.number(if version > 0 { index_width } else { 0 })?;
                let (offset, length) =
                    (base.checked_add(list.number(offset_width)?)?, list.number(length_width)?);
                let store =
                    if method == 0 { Some(file) } else { inline.filter(|_| method == 1).map(|data| data.0) };
                let rest = store.and_then(|store| store.get(usize::try_from(offset).ok()?..));
                let extent = if length == 0 {
                    rest
                } else {
                    rest.and_then(|rest| rest.get(..length.try_into().ok()?))
                };
                if let Some(item) = self.items.get_mut(&id) {
                    item.extents.push(extent);
                }
            }
        }
        Some(())
    }

    fn read_properties(&mut self, meta: Fields<'a>) -> Option<()> {
        let group = meta.child(b"iprp")?;
        let properties: Vec<_> = group.child(b"ipco")?.boxes().collect();
        for (_, mut list) in group.boxes().filter(|(kind, _)| kind == b"ipma") {
            let (version, flags) = list.version()?;
            for _ in 0..list.number(4)? {
                let mut item = self.items.get_mut(&list.id(version > 0)?);
                for _ in 0..list.number(1)? {
                    // The top bit marks a property as essential, and the rest counts from one.
                    let index =
                        if flags & 1 == 1 { list.number(2)? & 0x7FFF } else { list.number(1)? & 0x7F };
                    if let Some(item) = &mut item {
                        item.properties.extend(properties.get((index as usize).wrapping_sub(1)));
                    }
                }
            }
        }
        Some(())
    }

    fn read_references(&mut self, mut list: Fields) -> Option<()> {
        let wide = list.version()?.0 > 0;
        for (kind, mut entry) in list.boxes() {
            let from = entry.id(wide)?;
            for _ in 0..entry.number(2)? {
                self.references.push((kind, from, entry.id(wide)?));
            }
        }
        Some(())
    }

    pub fn item(&self, id: u64) -> Result<&Item<'a>, Refusal> {
        self.items.get(&id).ok_or_else(|| malformed("reference"))
    }

    pub fn data(&self, item: &Item) -> Result<Vec<u8>, Refusal> {
        let extents: Vec<_> =
            item.extents.iter().copied().collect::<Option<_>>().ok_or(Refusal::Truncated)?;
        if extents.is_empty()
            || extents.iter().map(|extent| extent.len() as u64).sum::<u64>() > self.file_length as u64
        {
            return Err(malformed("location"));
        }
        Ok(extents.concat())
    }

    /// The items that `from` names in references of this kind, in order.
    pub fn targets(&self, kind: &FourCc, from: u64) -> impl Iterator<Item = u64> {
        self.references.iter().filter(move |link| (&link.0, link.1) == (kind, from)).map(|link| link.2)
    }

    /// The items that name `to` in references of this kind.
    pub fn sources(&self, kind: &FourCc, to: u64) -> impl Iterator<Item = u64> {
        self.references.iter().filter(move |link| (&link.0, link.2) == (kind, to)).map(|link| link.1)
    }

    /// For each item that has alpha, the auxiliary image that holds it. Depth and gain maps are auxiliary images too.
    pub fn alphas(&self) -> BTreeMap<u64, u64> {
        let is_alpha = |id| self.items.get(id).is_some_and(Item::is_alpha);
        // Backwards, so that the first of several stays.
        let links = self.references.iter().rev().filter(|(kind, from, _)| kind == b"auxl" && is_alpha(from));
        links.map(|&(_, alpha, image)| (image, alpha)).collect()
    }
}
