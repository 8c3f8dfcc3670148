//! KTX2: a texture with its mips, as a GPU takes them.

use image::RgbaImage;
use ktx2::{Format, Header, Index, LevelIndex, SupercompressionScheme, dfd};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::base::error::{Error, Result};

/// Four bytes to a texel, packed losslessly with Zstandard. `mips` start with the largest.
pub fn ktx2_bytes(mips: &[RgbaImage], is_srgb: bool) -> Result<Vec<u8>> {
    let format = if is_srgb { Format::R8G8B8A8_SRGB } else { Format::R8G8B8A8_UNORM };
    let (basic, type_size) = dfd::Basic::from_format(format)
        .map_err(|error| Error::Invalid(format!("cannot encode a KTX2 file: {error}")))?;
    let block = dfd::Block::Basic(basic).to_vec();
    let descriptor = [&(4 + block.len() as u32).to_le_bytes()[..], &block].concat();
    let writer = concat!("KTXwriter\0Wildwood ", env!("CARGO_PKG_VERSION"), "\0").as_bytes();
    let mut key_values = [&(writer.len() as u32).to_le_bytes()[..], writer].concat();
    key_values.resize(key_values.len().next_multiple_of(4), 0);

    let descriptor_start = Header::LENGTH + mips.len() * LevelIndex::LENGTH;
    let header = Header {
        format: Some(format),
        type_size,
        pixel_width: mips[0].width(),
        pixel_height: mips[0].height(),
        pixel_depth: 0,
        layer_count: 0,
        face_count: 1,
        level_count: mips.len() as u32,
        supercompression_scheme: Some(SupercompressionScheme::Zstandard),
        index: Index {
            dfd_byte_offset: descriptor_start as u32,
            dfd_byte_length: descriptor.len() as u32,
            kvd_byte_offset: (descriptor_start + descriptor.len()) as u32,
            kvd_byte_length: key_values.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    let mut bytes = header.as_bytes().to_vec();
    bytes.resize(descriptor_start, 0);
    bytes.extend([descriptor, key_values].concat());
    // The index lists the largest mip first, and the data holds it last.
    for (level, mip) in mips.iter().enumerate().rev() {
        let packed = compress_to_vec(&mip.as_raw()[..], CompressionLevel::Fastest);
        let entry = LevelIndex {
            byte_offset: bytes.len() as u64,
            byte_length: packed.len() as u64,
            uncompressed_byte_length: mip.len() as u64,
        };
        bytes[Header::LENGTH + level * LevelIndex::LENGTH..][..LevelIndex::LENGTH]
            .copy_from_slice(&entry.as_bytes());
        bytes.extend(packed);
    }
    Ok(bytes)
}
