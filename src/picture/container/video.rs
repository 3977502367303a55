//! Tells the containers of videos apart by their first bytes. None of them can refer to another file, as a playlist does.

/// What `ffmpeg` calls each, and its media type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VideoContainer {
    pub demuxer: &'static str,
    pub media_type: &'static str,
}

impl VideoContainer {
    /// The first bytes that tell.
    pub const HEAD: u64 = 1024;

    /// It takes HEIF and CR3 for movies, so ask whether a file is a picture first.
    pub fn of(head: &[u8]) -> Option<Self> {
        let at = |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(magic));
        let has_packets = |first: usize, size: usize| (0..5).all(|packet| at(first + packet * size, b"G"));
        let (demuxer, media_type) = match () {
            // Browsers play a QuickTime file only under this type.
            () if [b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip", b"pnot"]
                .iter()
                .any(|kind| at(4, *kind)) =>
            {
                ("mov", "video/mp4")
            }
            () if at(0, b"\x1a\x45\xdf\xa3") => ("matroska", "video/webm"),
            () if at(0, b"RIFF") && at(8, b"AVI ") => ("avi", "video/x-msvideo"),
            () if has_packets(0, 188) || has_packets(4, 192) => ("mpegts", "video/mp2t"),
            () if at(0, b"\0\0\x01\xba") => ("mpeg", "video/mpeg"),
            () if at(0, b"\0\0\x01\xb3") => ("mpegvideo", "video/mpeg"),
            () if at(0, b"\x30\x26\xb2\x75\x8e\x66\xcf\x11") => ("asf", "video/x-ms-asf"),
            () if at(0, b"FLV\x01") => ("flv", "video/x-flv"),
            () if at(0, b"OggS") => ("ogg", "video/ogg"),
            () if at(0, b"\x06\x0e\x2b\x34\x02\x05") => ("mxf", "application/mxf"),
            () if at(0, b"\x1f\x07\0") => ("dv", "video/dv"),
            () => return None,
        };
        Some(Self { demuxer, media_type })
    }
}
