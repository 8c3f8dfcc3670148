//! Every shader is valid, translates for every platform, and agrees with Rust about its structs.

use naga::back::pipeline_constants::process_overrides;
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::gpu::Shader;
use crate::gpu::layout_check::{Module, assert_pod, assert_uniform};
use crate::impostor::SectionCard;
use crate::render::bindings::uniforms::{Frame, View};
use crate::render::cull::grove::upload::Patch;
use crate::render::cull::hierarchy::Node;
use crate::render::cull::hiz::Reduction;
use crate::render::cull::lists::Drawn;
use crate::render::cull::{Culling, Feedback, Work};
use crate::render::embedded::composite::Compositing;
use crate::render::embedded::lighting::CallersLighting;
use crate::render::embedded::shadows::Casting;
use crate::render::lod::geometry_pool::{Packing, Part};
use crate::render::lod::{GpuPlanting, GpuVariant};
use crate::render::post::taa::Reconstruction;
use crate::render::post::tonemap::ToneMapping;
use crate::render::shaders;
use crate::render::terrain::grass::{GrassGrid, Tuft};

pub fn all() -> Vec<Shader> {
    [&crate::mesh::SHADERS[..], &crate::mesh::AGE_SHADERS, &crate::impostor::SHADERS, shaders::ALL].concat()
}

#[test]
fn every_shader_validates_and_translates_to_spirv_msl_and_hlsl() {
    for shader in all() {
        let (Module(module), path) = (Module::parse(shader), shader.path);
        let info = Validator::new(
            ValidationFlags::all(),
            Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32,
        )
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&shader.source(None).unwrap())));
        let (module, info) = process_overrides(&module, &info, None, &Default::default()).expect(path);
        spv::write_vec(&module, &info, &spv::Options::default(), None).expect(path);

        let options = msl::Options { lang_version: (2, 1), ..msl::Options::default() };
        let (_, metal) =
            msl::write_string(&module, &info, &options, &msl::PipelineOptions::default()).expect(path);
        assert!(metal.entry_point_names.iter().all(Result::is_ok), "{path}");

        let (mut text, options, pipeline) =
            (String::new(), hlsl::Options::default(), hlsl::PipelineOptions::default());
        let direct =
            hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).expect(path);
        assert!(direct.entry_point_names.iter().all(Result::is_ok), "{path}");
    }
}

/// Chromium's compiler is stricter than naga, above all about uniform control flow.
#[cfg(target_os = "linux")]
#[test]
fn chromium_compiles_every_shader_without_a_remark() {
    let folder = tempfile::tempdir().unwrap();
    for (index, shader) in all().iter().enumerate() {
        std::fs::write(folder.path().join(format!("{index}.wgsl")), shader.source(None).unwrap()).unwrap();
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/web/test/compile-shaders.js");
    let output = std::process::Command::new("node").arg(script).arg(folder.path()).output();
    let output = output.expect("scripts/test installs node");
    let [remarks, failure] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(remarks.trim() == format!("compiled {}", all().len()), "{remarks}{failure}");
}

#[test]
fn every_shader_file_is_part_of_a_tested_shader() {
    let sources: String = all().iter().map(|shader| shader.source(None).unwrap()).collect();
    for (path, _) in Shader::files() {
        assert!(sources.contains(&format!("// {path}:")), "{path}");
    }
}

#[test]
fn shared_structs_match_the_shaders() {
    let cull = Module::parse(shaders::CULL_TREES);
    assert_uniform!(
        cull,
        Frame {
            shadow_from_world,
            cascade_reach_m,
            cascade_texel_m,
            cascade_centre,
            shadow_strength,
            sun_direction,
            time_s,
            sun_light,
            variety,
            sky_light,
            water_m,
            ground_light,
            snow_m,
            sky_tilt,
            clouds,
            foliage_colour,
            haze_per_m,
            cloud_origin,
            cloud_shade,
            view_distance_m,
            terrain_size_m,
            terrain_cells,
            canopy_uv,
            near_canopy_uv,
            canopy_datum_m,
            near_canopy_datum_m,
            near_canopy_m,
            terrain_steps,
            terrain_mirrors,
            cover_off_map,
            haze_floor_m,
            leaf_shade_m,
            previous_time_s,
            first_normal_mip,
            exposure,
            fill,
            shade_lift,
            crown_clearness,
            shadow_shift,
            snow_cover,
            withering,
            fresh_litter
        }
    );
    assert_uniform!(
        cull,
        View {
            clip_from_local,
            planes,
            eye,
            px_per_m,
            forward,
            is_parallel,
            ray_centre,
            depth_scale,
            ray_right,
            wind,
            ray_up,
            lod_bias,
            size,
            dither_origin,
            dither_phase,
            speck_px,
            group_px,
            log2_scale,
            origin,
            wind_direction
        }
    );
    assert_uniform!(
        cull,
        Culling {
            near,
            far,
            round,
            round_count,
            capacity,
            job,
            tests_occlusion,
            is_counted,
            counts_fragments,
            tints_levels
        }
    );
    assert_pod!(cull, Node { low, first, extent, members, ground, tree_count, scales, roughness_m });
    assert_pod!(
        cull,
        GpuPlanting {
            radius_m,
            bottom_m,
            top_m,
            size_m,
            view_distance_m,
            first_variant,
            variant_count,
            by_distance,
            typical_count,
            typical_variants,
            count_weight,
            thresholds
        }
    );
    assert_pod!(
        cull,
        GpuVariant {
            centre,
            size_m,
            disc_heights,
            disc_radii,
            impostor_origin,
            impostor_tile,
            impostor_views,
            impostor_variant,
            translucency,
            pliancy,
            levels
        }
    );
    assert_pod!(cull, Part { centre, index, half_extent, list_and_triangles });
    assert_eq!(cull.size_of("Drawn"), size_of::<Drawn>());
    let [pack, hiz, compact, meshes] =
        [shaders::PACK_MESHLETS, shaders::HIZ_BUILD, shaders::COMPACT, shaders::MESHES].map(Module::parse);
    assert_uniform!(pack, Packing { centre, size_m, first_meshlet, first_part, wood_count, meshlet_count });
    assert_uniform!(hiz, Reduction { origin, size });
    let work = [Work::Clusters, Work::Groups];
    assert!(compact.layout_of("IndirectWork").0.iter().map(|member| member.1).eq(work.map(|it| it as usize)));
    let rasterised = crate::render::FOLIAGE_KINDS.into_iter().take(3);
    assert!(meshes.layout_of("Fragments").0.iter().map(|member| member.0).eq(rasterised));
    let words = [
        ("lengths", 0),
        ("entries", Feedback::MOST_ENTRIES - 4),
        ("most_entries", Feedback::MOST_ENTRIES),
        ("trees_in_view", Feedback::TREES_IN_VIEW),
        ("triangles", Feedback::TRIANGLES),
        ("trees_per_level", Feedback::TREES_PER_LEVEL),
        ("specks", Feedback::SPECKS),
        ("grouped_trees", Feedback::GROUPED_TREES),
        ("speck_fragments", Feedback::SPECK_FRAGMENTS),
        ("group_fragments", Feedback::GROUP_FRAGMENTS),
        ("wanted_px", Feedback::WANTED_PX),
    ];
    assert_eq!(cull.layout_of("Feedback").0, words.map(|(name, word)| (name, 4 * word)));

    let [sections, grass, accumulate, present] =
        [shaders::SECTIONS, shaders::GRASS_PLACE, shaders::TAA_GUIDE, shaders::TONEMAP].map(Module::parse);
    assert_pod!(
        sections,
        SectionCard {
            centre,
            texels,
            x_axis,
            x_tile,
            y_axis,
            y_tile,
            z_axis,
            z_tile,
            coverage,
            number,
            count,
            shade
        }
    );
    assert_uniform!(grass, GrassGrid { cells_per_side, cell_m, count });
    assert_eq!(grass.size_of("Tuft"), size_of::<Tuft>());
    assert_uniform!(
        accumulate,
        Reconstruction {
            previous_from_ray,
            jitter_px,
            picture_size,
            exposure_change,
            frame_count,
            is_still,
            encodes_srgb
        }
    );
    assert_uniform!(present, ToneMapping { samples_per_side, encodes_srgb });

    let [patch, lighting, casting, composite] =
        [shaders::PATCH, shaders::EMBEDDED_LIGHTING, shaders::CAST_SHADOWS, shaders::COMPOSITE]
            .map(Module::parse);
    assert_pod!(patch, Patch { first_word, word_count, words });
    assert_uniform!(
        lighting,
        CallersLighting { clip_from_world, layers, map_count, fog_colour, fog_ramp, fog_densities }
    );
    assert_uniform!(casting, Casting { world_from_texel, depth_from_world });
    assert_uniform!(composite, Compositing { callers_depth, origin, size, tone_maps, encodes_srgb });
}
