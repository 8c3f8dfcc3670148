//! Tangents as glTF defines them, by Mikkelsen's method.

use std::collections::HashMap;

use glam::{Vec2, Vec3, Vec4};
use optimesh::tangentspace::{TANGENT_COMPATIBLE, VertexStream, generate_tangents};

use super::model::{Corner, Primitive};

/// Returns each corner with its tangent, and the triangles. A corner where the texture is mirrored or
/// torn becomes several.
pub fn with_tangents(primitive: &Primitive) -> (Vec<(Corner, Vec4)>, Vec<u32>) {
    let (corners, indices) = (&primitive.corners, primitive.triangles.as_flattened());
    let positions: Vec<Vec3> = corners.iter().map(|corner| corner.position).collect();
    let normals: Vec<Vec3> = corners.iter().map(|corner| corner.normal).collect();
    // The bitangent points up the image, and v runs down it.
    let uvs: Vec<Vec2> = corners.iter().map(|corner| corner.uv.with_y(-corner.uv.y)).collect();
    fn stream<T: bytemuck::Pod>(items: &[T]) -> VertexStream<'_> {
        VertexStream { data: bytemuck::cast_slice(items), stride: size_of::<T>() }
    }
    let mut tangents = vec![[0f32; 4]; indices.len()];
    generate_tangents(
        tangents.as_flattened_mut(),
        Some(indices),
        stream(&positions),
        stream(&normals),
        stream(&uvs),
        corners.len(),
        TANGENT_COMPATIBLE,
    );

    let (mut split, mut index_of) = (Vec::new(), HashMap::new());
    let renumber = |(&index, tangent): (&u32, [f32; 4])| {
        *index_of.entry((index, tangent.map(f32::to_bits))).or_insert_with(|| {
            let corner = corners[index as usize];
            let along = Vec3::from_slice(&tangent).reject_from_normalized(corner.normal);
            let along = if along.length() > 0.01 { along } else { corner.normal.any_orthonormal_vector() };
            split.push((corner, along.normalize().extend(1f32.copysign(tangent[3]))));
            split.len() as u32 - 1
        })
    };
    let indices = indices.iter().zip(tangents).map(renumber).collect();
    (split, indices)
}
