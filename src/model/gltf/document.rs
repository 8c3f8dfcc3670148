//! A glTF file's JSON and buffers, and the arrays of numbers in them. Every index and offset is checked.

use std::path::Path;

use base64::Engine;
use gltf_json::accessor::ComponentType;
use gltf_json::root::Get;
use gltf_json::validation::Checked;
use gltf_json::{Accessor, Index, Root, buffer};
use serde_json::Value;

use crate::base::error::{Error, Result};
use crate::base::limits::raised;
use crate::base::source::read_bounded;
use crate::base::text::decode_verbatim;
use crate::model::material::file_beside;
use crate::model::{MAX_FILE_BYTES, MAX_TRIANGLES};

pub struct Document<'a> {
    pub root: Root,
    folder: &'a Path,
    buffers: Vec<Vec<u8>>,
}

pub fn damaged(what: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("this is not a valid glTF 2.0 file: {what}"))
}

/// The JSON and the binary chunk of a `.glb`.
fn chunks(bytes: &[u8]) -> Result<[&[u8]; 2]> {
    if !bytes.starts_with(b"glTF") {
        return Ok([bytes, &[]]);
    }
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..word(at)?);
    if let Some(version) = word(4).filter(|&version| version != 2) {
        return Err(damaged(format!("its version is {version}")));
    }
    let json =
        chunk(12).filter(|_| word(8) <= Some(bytes.len())).ok_or_else(|| damaged("it is cut short"))?;
    Ok([json, chunk(20 + json.len()).unwrap_or_default()])
}

impl<'a> Document<'a> {
    /// `check` may refuse the file before its buffers are read.
    pub fn new(bytes: &[u8], folder: &'a Path, check: impl FnOnce(&Root) -> Result<()>) -> Result<Self> {
        let [json, binary] = chunks(bytes)?;
        let mut json: Value =
            serde_json::from_str(decode_verbatim(json).trim_end_matches('\0')).map_err(damaged)?;
        // A scene may be empty, but `gltf_json` insists on its list.
        let scenes = json.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
        for scene in scenes.filter_map(Value::as_object_mut) {
            scene.entry("nodes").or_insert(Value::Array(Vec::new()));
        }
        let root: Root = serde_json::from_value(json).map_err(damaged)?;
        check(&root)?;
        let mut document = Self { root, folder, buffers: Vec::new() };
        let mut total = 0;
        for (index, buffer) in document.root.buffers.iter().enumerate() {
            let own = if index == 0 { binary } else { &[] };
            let bytes = buffer.uri.as_ref().map_or(Ok(own.into()), |uri| document.read_uri(uri))?;
            total += bytes.len();
            if total > raised(MAX_FILE_BYTES) {
                return Err(Error::Limit(format!(
                    "its buffers are over the limit of {} MiB",
                    raised(MAX_FILE_BYTES) >> 20
                )));
            }
            document.buffers.push(bytes);
        }
        Ok(document)
    }

    pub fn get<T>(&self, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        let kind = std::any::type_name::<T>().rsplit(':').next().unwrap_or_default().to_lowercase();
        self.root.get(index).ok_or_else(|| damaged(format!("it has no {kind} {index}")))
    }

    /// A data URI's bytes, or a file's. Nothing is fetched from the network.
    pub fn read_uri(&self, uri: &str) -> Result<Vec<u8>> {
        if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
            return base64::prelude::BASE64_STANDARD_NO_PAD
                .decode(data.trim_end_matches('='))
                .map_err(damaged);
        }
        let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        read_bounded(
            &file_beside(self.folder, &decoded).or_else(|_| file_beside(self.folder, uri))?,
            MAX_FILE_BYTES,
        )
    }

    pub fn view(&self, index: Index<buffer::View>) -> Result<&[u8]> {
        let view = self.get(index)?;
        let bytes = self.buffers.get(view.buffer.value()).and_then(|buffer| {
            buffer.get(view.byte_offset.unwrap_or_default().0 as usize..)?.get(..view.byte_length.0 as usize)
        });
        bytes.ok_or_else(|| damaged(format!("buffer view {index} runs past the end of its buffer")))
    }

    /// `count` elements of `width` numbers each, end to end.
    fn numbers(
        &self,
        (view, offset): (Index<buffer::View>, u64),
        kind: ComponentType,
        count: usize,
        width: usize,
    ) -> Result<Vec<f64>> {
        let stride =
            self.get(view)?.byte_stride.map(|it| it.0).filter(|&it| it > 0).unwrap_or(width * kind.size());
        let bytes = self.view(view)?.get(offset as usize..).unwrap_or_default();
        let number = |index: usize| {
            let bytes =
                bytes.get((index / width).checked_mul(stride)?..)?.get(index % width * kind.size()..)?;
            Some(match kind {
                ComponentType::I8 => (*bytes.first()? as i8).into(),
                ComponentType::U8 => (*bytes.first()?).into(),
                ComponentType::I16 => i16::from_le_bytes(*bytes.first_chunk()?).into(),
                ComponentType::U16 => u16::from_le_bytes(*bytes.first_chunk()?).into(),
                ComponentType::U32 => u32::from_le_bytes(*bytes.first_chunk()?).into(),
                ComponentType::F32 => f32::from_le_bytes(*bytes.first_chunk()?).into(),
            })
        };
        (0..count * width)
            .map(number)
            .collect::<Option<_>>()
            .ok_or_else(|| damaged(format!("an accessor runs past the end of buffer view {view}")))
    }

    /// The first `N` numbers of each of an accessor's elements.
    pub fn read<const N: usize>(&self, index: Index<Accessor>) -> Result<Vec<[f64; N]>> {
        let (accessor, fault) =
            (self.get(index)?, || damaged(format!("accessor {index} has the wrong type")));
        let (Checked::Valid(kind), Checked::Valid(shape)) = (accessor.component_type, accessor.type_) else {
            return Err(fault());
        };
        let (kind, width, count) = (kind.0, shape.multiplicity(), accessor.count.0 as usize);
        if !(N..=N.max(4)).contains(&width) {
            return Err(fault());
        }
        if count > 3 * raised(MAX_TRIANGLES) {
            return Err(Error::Limit(format!(
                "accessor {index} has {count} elements; a model may have {} triangles",
                raised(MAX_TRIANGLES)
            )));
        }
        let place = accessor.buffer_view.map(|view| (view, accessor.byte_offset.unwrap_or_default().0));
        let mut numbers = place
            .map_or_else(|| Ok(vec![0.0; count * width]), |place| self.numbers(place, kind, count, width))?;
        if let Some(sparse) = &accessor.sparse {
            let (Checked::Valid(index_kind), changes) =
                (sparse.indices.component_type, (sparse.count.0 as usize).min(count))
            else {
                return Err(fault());
            };
            let places = self.numbers(
                (sparse.indices.buffer_view, sparse.indices.byte_offset.0),
                index_kind.0,
                changes,
                1,
            )?;
            let values =
                self.numbers((sparse.values.buffer_view, sparse.values.byte_offset.0), kind, changes, width)?;
            for (place, value) in places.into_iter().zip(values.chunks_exact(width)) {
                numbers.chunks_exact_mut(width).nth(place as usize).ok_or_else(fault)?.copy_from_slice(value);
            }
        }
        let full = match kind {
            _ if !accessor.normalized => 1.0,
            ComponentType::I8 => 127.0,
            ComponentType::U8 => 255.0,
            ComponentType::I16 => 32767.0,
            ComponentType::U16 => 65535.0,
            _ => 1.0,
        };
        Ok(numbers.chunks_exact(width).map(|element| std::array::from_fn(|at| element[at] / full)).collect())
    }
}
