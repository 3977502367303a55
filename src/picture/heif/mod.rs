//! HEIC and AVIF: one container, around frames of HEVC or of AV1.
//!
//! The container's own turns and mirrorings give the orientation. An EXIF orientation only repeats them.

#[cfg(feature = "avif")]
mod av1;
mod container;
mod frame;
mod headers;
#[cfg(feature = "heic")]
mod hevc;
mod layer;
mod render;
mod thumbnail;
mod view;

use super::{Picture, Refusal, Request};
use container::Container;
pub(super) use headers::read_headers;
use layer::Layer;

pub(super) fn decode(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    if container::is_bare_sequence(bytes) {
        #[cfg(feature = "heic")]
        if super::Format::of(bytes)? == super::Format::Heic {
            return decode_hevc_sequence(bytes, request);
        }
        return Err(Refusal::unsupported("an AVIF sequence with no still image"));
    }
    let container = Container::parse(bytes)?;
    let color = Layer::resolve(&container, container.primary, request)?;
    let opacity = color.alpha(request)?;
    if request.allows_stand_in
        && opacity.is_none()
        && let Some(picture) = thumbnail::stand_in(&container, &color, request)
    {
        return Ok(picture);
    }
    render::render(&color, opacity, request)
}

#[cfg(feature = "heic")]
fn decode_hevc_sequence(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    use super::profile::Profile;
    use super::{Alpha, Reducer};

    let size = hevc::probe(bytes)?;
    request.admit(size)?;
    let _memory = request.reserve(size, layer::DECODING * super::size::area(size))?;
    let frame = hevc::decode_file(bytes)?;
    let cicp = frame.cicp.unwrap_or(frame::Cicp::UNSPECIFIED);
    frame.check_coding(cicp)?;
    let profile = Profile::from_cicp(cicp.primaries, cicp.transfer);
    let mut reducer = Reducer::new(frame.size, request.side, Alpha::Opaque, profile)?;
    let mut row = std::array::from_fn(|_| vec![0.0; frame.size.0 as usize]);
    for y in 0..frame.size.1 as usize {
        frame.write_row(y, cicp, &mut row, 0);
        reducer.push_planes(row.each_ref().map(Vec::as_slice));
    }
    reducer.finish()
}
