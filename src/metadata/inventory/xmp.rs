//! Every property of an XMP packet, in any namespace.
//!
//! RDF can say one thing in several ways: a field as an attribute or as an element, a structure with or without a node
//! round it, and under any prefix. A property's digest is the same for all of them.

use quick_xml::NsReader;
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{NamespaceResolver, QName, ResolveResult};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::metadata::readers::rdf::{MAX_DEPTH, reader_of, usual_prefix};
use crate::metadata::text;
use crate::picture::{FileParts, label};

/// A packet with more elements and attributes than this is compared as it is written.
const MAX_NODES: usize = 200_000;

/// An element or an attribute.
struct XmlNode {
    /// The usual prefix of a namespace that is known, and else its address.
    space: String,
    name: String,
    text: String,
    children: Vec<Self>,
}

pub(super) fn sort(packet: &[u8], parts: &mut FileParts) {
    let (xml, mut room) = (text::from_document(packet), MAX_NODES);
    let mut reader = reader_of(&xml);
    let root = loop {
        match reader.read_event() {
            Ok(Event::Start(element)) if element.local_name().into_inner() == "RDF" => {
                break XmlNode::read(&element, &mut reader, 0, &mut room);
            }
            Ok(Event::Start(element))
                if matches!(element.local_name().into_inner(), "xmpmeta" | "xapmeta") => {}
            Ok(Event::Start(_) | Event::Eof) | Err(_) => break None,
            Ok(_) => {}
        }
    };
    // Only the ends of the wrappers and padding may follow.
    let is_closing = |event: &Event| match event {
        Event::Text(text) => text.trim_matches(['\0', ' ', '\t', '\r', '\n']).is_empty(),
        event => matches!(event, Event::End(_) | Event::PI(_)),
    };
    let mut rest = std::iter::from_fn(|| reader.read_event().ok().filter(|event| *event != Event::Eof));
    match root.filter(|_| rest.all(|event| is_closing(&event))) {
        Some(root) => root.children.iter().for_each(|node| sort_node(node, parts)),
        None => parts.add("XMP that cannot be read", packet),
    }
}

fn sort_node(node: &XmlNode, parts: &mut FileParts) {
    let properties =
        if node.is("rdf", "Description") { &node.children[..] } else { std::slice::from_ref(node) };
    for property in properties.iter().filter(|property| !carries_nothing(property)) {
        // Each item of a list without an order stands by itself, so that the list may grow.
        let shared = shared_label(property);
        let items = match &property.children[..] {
            [list] if list.is("rdf", "Bag") || list.is("rdf", "Alt") => &list.children[..],
            [list] if list.is("rdf", "Seq") && (shared.is_some() || property.name == "TagsList") => {
                &list.children
            }
            _ => std::slice::from_ref(property),
        };
        for item in items {
            let is_default =
                |field: &XmlNode| field.name == "lang" && field.text.eq_ignore_ascii_case("x-default");
            let is_plain = item.children.iter().all(is_default);
            match shared {
                _ if is_plain && item.text.trim().is_empty() => {}
                Some(label) if is_plain => parts.add_text(label, item.text.as_bytes()),
                _ => {
                    let known = shared.or_else(|| known_label(property)).map(String::from);
                    let digest = xxh3_64_with_seed(&item.digest().to_le_bytes(), property.key());
                    parts.add_digest(known.unwrap_or_else(|| format!("XMP's {}", property.name)), digest);
                }
            }
        }
    }
}

/// History, the program's name, a thumbnail, and what repeats how the pixels are stored.
fn carries_nothing(property: &XmlNode) -> bool {
    let names = match &*property.space {
        "xmp" if property.name == "Rating" => return property.text.trim() == "0",
        "xmp" => "CreatorTool MetadataDate ModifyDate Thumbnails",
        "xmpMM" => "DerivedFrom DocumentID History InstanceID OriginalDocumentID",
        "dc" => "format",
        "photoshop" => "ColorMode ICCProfile LegacyIPTCDigest",
        "exif" => {
            "ColorSpace ComponentsConfiguration ExifVersion FlashpixVersion NativeDigest PixelXDimension PixelYDimension"
        }
        "tiff" => {
            "BitsPerSample Compression ImageLength ImageWidth NativeDigest Orientation PhotometricInterpretation \
             PlanarConfiguration ResolutionUnit SamplesPerPixel Software XResolution YCbCrPositioning YResolution"
        }
        "http://ns.adobe.com/xmp/note/" => "HasExtendedXMP",
        "http://www.gimp.org/xmp/" => "API Platform TimeStamp Version",
        _ => return false,
    };
    names.split(' ').any(|name| name == property.name)
}

/// For texts that EXIF or IPTC can hold too.
fn shared_label(property: &XmlNode) -> Option<&'static str> {
    Some(match (&*property.space, &*property.name) {
        ("dc", "subject") => label::KEYWORDS,
        ("dc", "description") => label::CAPTION,
        ("dc", "title") => label::TITLE,
        ("dc", "creator") => label::AUTHOR,
        ("dc", "rights") => label::COPYRIGHT,
        ("xmp", "Rating") => label::RATING,
        _ => return None,
    })
}

fn known_label(XmlNode { space, name, .. }: &XmlNode) -> Option<&'static str> {
    Some(match (&**space, &**name) {
        ("lr", "hierarchicalSubject") | ("digiKam", "TagsList") => label::KEYWORDS,
        ("exif", _) if name.starts_with("GPS") => label::POSITION,
        ("exif", "DateTimeOriginal" | "DateTimeDigitized")
        | ("xmp", "CreateDate")
        | ("photoshop", "DateCreated") => label::DATE,
        ("exif" | "exifEX" | "aux", _) | ("tiff", "Make" | "Model") => label::CAMERA,
        ("xmp", "Label") => "a colour label",
        (_, "Regions" | "RegionInfo") => "faces or regions",
        ("http://ns.adobe.com/camera-raw-settings/1.0/" | "http://darktable.sf.net/", _) => {
            "the settings of an edit"
        }
        _ => return None,
    })
}

impl XmlNode {
    fn named(name: QName, is_element: bool, resolver: &NamespaceResolver) -> Self {
        let space = match (usual_prefix(resolver, name, is_element), resolver.resolve(name, is_element).0) {
            ("", ResolveResult::Bound(address)) => address.0.into(),
            ("", ResolveResult::Unknown(prefix)) => prefix,
            (usual, _) => usual.into(),
        };
        Self { space, name: name.local_name().into_inner().into(), text: String::new(), children: Vec::new() }
    }

    /// The element that has just begun. None if it is damaged, has an entity, or goes past a limit.
    fn read(
        element: &BytesStart,
        reader: &mut NsReader<&[u8]>,
        depth: usize,
        room: &mut usize,
    ) -> Option<Self> {
        let mut node = Self::named(element.name(), true, reader.resolver());
        *room = room.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.ok()?;
            let field = Self::named(attribute.key, false, reader.resolver());
            let is_syntax = field.is("rdf", "parseType") || field.name == "about";
            if !is_syntax && !attribute.key.0.starts_with("xmlns") {
                *room = room.checked_sub(1)?;
                node.children.push(Self { text: unescape(&attribute.value).ok()?.into(), ..field });
            }
        }
        loop {
            match reader.read_event().ok()? {
                Event::Start(child) => {
                    let child = Self::read(&child, reader, depth + 1, room)?;
                    if depth > 0 && child.is("rdf", "Description") {
                        node.children.extend(child.children);
                    } else {
                        node.children.push(child);
                    }
                }
                Event::End(_) => return Some(node),
                Event::Text(text) => node.text.push_str(&text),
                Event::CData(text) => node.text.push_str(&text),
                Event::GeneralRef(reference) => match reference.resolve_char_ref().ok()? {
                    Some(character) => node.text.push(character),
                    None => node.text.push_str(resolve_xml_entity(&reference)?),
                },
                // A comment is not understood, and so the packet is not.
                _ => return None,
            }
        }
    }

    fn is(&self, space: &str, name: &str) -> bool {
        self.space == space && self.name == name
    }

    fn key(&self) -> u64 {
        xxh3_64_with_seed(self.name.as_bytes(), xxh3_64(self.space.as_bytes()))
    }

    /// Of its text and its children, whose order counts only in a sequence.
    fn digest(&self) -> u64 {
        let children =
            self.children.iter().map(|child| xxh3_64_with_seed(&child.key().to_le_bytes(), child.digest()));
        let mut children: Vec<u64> = children.collect();
        if !self.is("rdf", "Seq") {
            children.sort_unstable();
        }
        let children = Vec::from_iter(children.into_iter().flat_map(u64::to_le_bytes));
        xxh3_64_with_seed(&children, xxh3_64(self.text.trim().as_bytes()))
    }
}
