//! The properties in an XMP packet, which is RDF in XML.
//!
//! Under `rdf:RDF` lie nodes, and a node's properties are its attributes and its children. What lies deeper in a
//! property that is not asked for is never looked at: there programs keep the properties of other files, such as those
//! that were pasted into this one. The parser streams, builds no tree and knows only XML's own five entities.

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::name::{NamespaceError, NamespaceResolver, QName, ResolveResult};
use quick_xml::{Error as XmlError, NsReader};

/// Lightroom's masks nest about 15 deep.
pub(in crate::metadata) const MAX_DEPTH: usize = 64;
/// Of the namespaces that are declared at once, and of the values that are taken from a packet.
const MAX_NAMESPACES: usize = 256;
const MAX_VALUES: usize = 20_000;

/// Each namespace that matters, without the mark that ends it, and its usual prefix.
const NAMESPACES: [(&str, &str); 14] = [
    ("http://www.w3.org/1999/02/22-rdf-syntax-ns", "rdf"),
    ("http://purl.org/dc/elements/1.1", "dc"),
    ("http://ns.adobe.com/xap/1.0", "xmp"),
    ("http://ns.adobe.com/xap/1.0/mm", "xmpMM"),
    ("http://ns.adobe.com/exif/1.0", "exif"),
    ("http://ns.adobe.com/exif/1.0/aux", "aux"),
    ("http://cipa.jp/exif/1.0", "exifEX"),
    ("http://ns.adobe.com/tiff/1.0", "tiff"),
    ("http://ns.adobe.com/photoshop/1.0", "photoshop"),
    ("http://ns.adobe.com/lightroom/1.0", "lr"),
    ("http://www.digikam.org/ns/1.0", "digiKam"),
    ("http://ns.microsoft.com/photo/1.0", "MicrosoftPhoto"),
    ("http://iptc.org/std/Iptc4xmpCore/1.0/xmlns", "Iptc4xmpCore"),
    ("http://iptc.org/std/Iptc4xmpExt/2008-02-29", "Iptc4xmpExt"),
];

/// One value of a property.
pub(super) struct RdfValue {
    /// The property's place in the list that was asked for.
    pub property: usize,
    /// The name of the structure's field that holds it. Empty for a plain value, and for an item of a list.
    pub field: String,
    /// Whether it is marked as the one to show, among translations.
    pub is_default: bool,
    pub text: String,
}

#[derive(Default)]
pub(super) struct Packet {
    /// In the order in which they are written.
    pub values: Vec<RdfValue>,
    pub fault: Option<String>,
}

/// Finds a property by its name and, only if that is known, by its namespace's usual prefix.
pub(super) type Lookup = fn(&str, &dyn Fn() -> &'static str) -> Option<usize>;

pub(super) fn parse(xml: &str, lookup: Lookup) -> Packet {
    let mut walk =
        RdfWalk { lookup, packet: Packet::default(), depth: 0, root: None, property: None, leaf: None };
    if let Err(fault) = walk.run(xml) {
        walk.packet.fault.get_or_insert(fault);
    }
    walk.packet
}

struct RdfWalk {
    lookup: Lookup,
    packet: Packet,
    /// The elements that are open, and how many were when `rdf:RDF` had begun.
    depth: usize,
    root: Option<usize>,
    /// The wanted property that is open.
    property: Option<usize>,
    /// The open element within it, until that turns out to have children.
    leaf: Option<RdfValue>,
}

const DAMAGED: &str = "is not well-formed XML";

impl RdfWalk {
    fn run(&mut self, xml: &str) -> Result<(), String> {
        let (mut reader, mut has_wrapper) = (reader_of(xml), false);
        loop {
            match reader.read_event().map_err(describe)? {
                Event::Start(element) => {
                    has_wrapper |= matches!(element.local_name().into_inner(), "xmpmeta" | "xapmeta");
                    self.open(&element, reader.resolver())?;
                }
                // Padding follows, and in some files rubbish.
                Event::End(_) if self.root == Some(self.depth) => return Ok(()),
                Event::End(_) => self.close()?,
                Event::Text(text) => self.append(&text),
                Event::CData(text) => self.append(&text),
                Event::GeneralRef(reference) => self.append_reference(&reference),
                Event::Eof if self.depth > 0 => return Err("is cut short".into()),
                Event::Eof => return if has_wrapper { Ok(()) } else { Err("has no RDF in it".into()) },
                _ => {}
            }
        }
    }

    fn open(&mut self, element: &BytesStart, resolver: &NamespaceResolver) -> Result<(), String> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(format!("is nested more than {MAX_DEPTH} deep"));
        }
        let name = element.local_name().into_inner();
        let prefix = || usual_prefix(resolver, element.name(), true);
        match self.root.map(|root| self.depth - root) {
            None if name == "RDF" && prefix() == "rdf" => self.root = Some(self.depth),
            None => {}
            Some(1) => self.read_attributes(element, resolver)?,
            Some(level) => {
                if level == 2 {
                    self.property = (self.lookup)(name, &prefix);
                }
                if let Some(property) = self.property {
                    let field = if level == 2 || prefix() == "rdf" { "" } else { name };
                    self.leaf = Some(RdfValue {
                        property,
                        field: field.into(),
                        is_default: false,
                        text: String::new(),
                    });
                    self.read_attributes(element, resolver)?;
                }
            }
        }
        Ok(())
    }

    /// A node's attributes are properties, and those within a property are the fields of a structure.
    fn read_attributes(&mut self, element: &BytesStart, resolver: &NamespaceResolver) -> Result<(), String> {
        // Looking for repeated attributes would cost more than the rest, and the first of them is as good as any.
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| DAMAGED)?;
            let name = attribute.key.local_name().into_inner();
            let prefix = || usual_prefix(resolver, attribute.key, false);
            let (property, field) = match (&mut self.leaf, self.property) {
                (Some(leaf), _) if attribute.key.0 == "xml:lang" => {
                    leaf.is_default = attribute.value.eq_ignore_ascii_case("x-default");
                    continue;
                }
                (_, Some(property)) => (Some(property), if name == "value" { "" } else { name }),
                (_, None) => ((self.lookup)(name, &prefix), ""),
            };
            let Some(property) = property else { continue };
            match unescape(&attribute.value) {
                Ok(text) => self.keep(RdfValue {
                    property,
                    field: field.into(),
                    is_default: false,
                    text: text.into(),
                })?,
                Err(_) => self.refuse_entity(),
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        if self.root.is_some_and(|root| self.depth == root + 2) {
            self.property = None;
        }
        self.depth = self.depth.saturating_sub(1);
        self.leaf.take().map_or(Ok(()), |leaf| self.keep(leaf))
    }

    fn keep(&mut self, value: RdfValue) -> Result<(), String> {
        if self.packet.values.len() == MAX_VALUES {
            return Err(format!("has more than {MAX_VALUES} values"));
        }
        if !value.text.trim().is_empty() {
            self.packet.values.push(value);
        }
        Ok(())
    }

    fn append(&mut self, text: &str) {
        if let Some(leaf) = &mut self.leaf {
            leaf.text.push_str(text);
        }
    }

    fn append_reference(&mut self, reference: &BytesRef) {
        match (reference.resolve_char_ref(), resolve_xml_entity(reference)) {
            (Ok(Some(character)), _) => self.append(character.encode_utf8(&mut [0; 4])),
            (_, Some(text)) => self.append(text),
            // Some writers escape the zero that ends a camera's text.
            (Err(_), _) => {}
            _ if self.leaf.take().is_some() => self.refuse_entity(),
            _ => {}
        }
    }

    fn refuse_entity(&mut self) {
        self.packet.fault.get_or_insert_with(|| "has a value with an entity, which was left out".into());
    }
}

pub(in crate::metadata) fn reader_of(xml: &str) -> NsReader<&[u8]> {
    let mut reader = NsReader::from_str(xml);
    reader.resolver_mut().set_max_namespace_bindings(MAX_NAMESPACES);
    let config = reader.config_mut();
    (config.expand_empty_elements, config.allow_dangling_amp) = (true, true);
    reader
}

fn describe(error: XmlError) -> String {
    match error {
        XmlError::Namespace(NamespaceError::TooManyBindings(most)) => {
            format!("declares more than {most} namespaces")
        }
        _ => DAMAGED.into(),
    }
}

/// Empty for a namespace that does not matter. A prefix that was never declared is taken at its word.
pub(in crate::metadata) fn usual_prefix(
    resolver: &NamespaceResolver,
    name: QName,
    is_element: bool,
) -> &'static str {
    let known = match resolver.resolve(name, is_element).0 {
        ResolveResult::Bound(uri) => {
            let uri = uri.0.strip_suffix(['/', '#']).unwrap_or(uri.0);
            NAMESPACES.iter().find(|known| known.0 == uri)
        }
        ResolveResult::Unknown(prefix) => NAMESPACES.iter().find(|known| known.1 == prefix),
        ResolveResult::Unbound => None,
    };
    known.map_or("", |known| known.1)
}
