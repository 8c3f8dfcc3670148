//! The forest's two steps in a camera's frame: one after Bevy's shadows, and one after its opaque pass.

use std::f32::consts::PI;

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::pbr::{ExtractedDirectionalLight, LightEntity, ViewLightEntities, ViewShadowBindings};
use bevy::prelude::*;
use bevy::render::camera::ExtractedCamera;
use bevy::render::render_resource::{RenderPassDescriptor, StoreOp};
use bevy::render::renderer::{RenderContext, ViewQuery};
use bevy::render::view::{ExtractedView, ViewDepthStencilTexture, ViewTarget};
use wildwood::{Fog, Forest, ShadowMaps, Target};

use crate::{RenderForest, State};

#[derive(QueryData)]
pub struct CameraParts {
    camera: &'static ExtractedCamera,
    view: &'static ExtractedView,
    layers: Option<&'static RenderLayers>,
    ambient: Option<&'static AmbientLight>,
    fog: Option<&'static DistanceFog>,
    shadow_views: &'static ViewLightEntities,
    shadow_maps: &'static ViewShadowBindings,
}

#[derive(SystemParam)]
pub struct Lights<'w, 's> {
    ambient: Res<'w, GlobalAmbientLight>,
    suns: Query<'w, 's, (Entity, &'static ExtractedDirectionalLight)>,
    cascades: Query<'w, 's, (&'static LightEntity, &'static ExtractedView)>,
}

impl Lights<'_, '_> {
    /// The brightest directional light.
    fn sun(&self) -> Option<(Entity, &ExtractedDirectionalLight)> {
        self.suns.iter().max_by(|a, b| a.1.illuminance.total_cmp(&b.1.illuminance))
    }

    /// Bevy gives a camera's shadow views the layers of its texture in order.
    fn cascades_of(&self, views: &ViewLightEntities) -> Vec<(u32, [[f32; 4]; 4])> {
        let sun = self.sun().map(|(entity, _)| entity);
        let cascade = |(layer, &entity)| match self.cascades.get(entity) {
            Ok((&LightEntity::Directional { light_entity, .. }, view)) if Some(light_entity) == sun => {
                Some((layer, view.clip_from_world?.to_cols_array_2d()))
            }
            _ => None,
        };
        (0..).zip(&views.lights).filter_map(cascade).collect()
    }

    fn shine_on(&self, forest: &mut Forest, parts: &CameraPartsItem) -> wildwood::Result<()> {
        let exposed =
            |colour: LinearRgba, amount: f32| (colour.to_vec3() * amount * parts.camera.exposure).into();
        match self.sun() {
            Some((_, sun)) => {
                forest.set_sun(sun.transform.back().to_array(), exposed(sun.color, sun.illuminance / PI))?
            }
            None => forest.set_sun(Vec3::Y.into(), [0.0; 3])?,
        }
        let (colour, brightness) = parts
            .ambient
            .map_or((self.ambient.color, self.ambient.brightness), |own| (own.color, own.brightness));
        let ambient = exposed(colour.into(), brightness);
        forest.set_ambient(ambient, ambient)?;

        let Some(fog) = parts.fog else { return forest.set_fog(Fog::Clear, [0.0; 4]) };
        let falloff = match fog.falloff {
            FogFalloff::Linear { start, end } => Fog::Linear(start, end),
            FogFalloff::Exponential { density } => Fog::Exponential(density),
            FogFalloff::ExponentialSquared { density } => Fog::ExponentialSquared(density),
            FogFalloff::Atmospheric { extinction, .. } => Fog::Exponential(extinction.element_sum() / 3.0),
        };
        forest.set_fog(falloff, fog.color.to_linear().to_f32_array())
    }
}

pub fn render(
    parts: ViewQuery<CameraParts>,
    lights: Lights,
    mut state: ResMut<RenderForest>,
    mut context: RenderContext,
) {
    let (entity, parts, state) = (parts.entity(), parts.into_inner(), state.0.get());
    let Some(mut view) = Some(state.views.remove(&entity).unwrap_or_default())
        .filter(|_| parts.layers.is_none_or(|layers| layers.intersects(&RenderLayers::default())))
    else {
        return;
    };
    state.attempt(|State { forest, settings, views, .. }| {
        lights.shine_on(forest, &parts)?;
        let camera = wildwood::Camera::new(
            parts.view.world_from_view.to_matrix().inverse().to_cols_array_2d(),
            parts.view.clip_from_view.to_cols_array_2d(),
        );
        let cascades = lights.cascades_of(parts.shadow_views);
        let shadows = ShadowMaps::new(&parts.shadow_maps.directional_light_depth_texture, &cascades);
        view.set_scale(settings.scale)?;
        forest.render(
            context.command_encoder(),
            &mut view,
            &camera,
            parts.view.viewport.zw().into(),
            Some(shadows),
        )?;
        forest.cast_shadows(context.command_encoder(), &view, shadows)?;
        views.insert(entity, view);
        Ok(())
    });
}

pub fn composite(
    parts: ViewQuery<(&ExtractedCamera, &ExtractedView, &ViewTarget, &ViewDepthStencilTexture)>,
    mut state: ResMut<RenderForest>,
    mut context: RenderContext,
) {
    let (entity, (camera, extracted, colour, depth)) = (parts.entity(), parts.into_inner());
    state.0.get().attempt(|State { forest, views, .. }| {
        let Some(view) = views.get(&entity) else { return Ok(()) };
        let (colour, encoder) = (colour.get_color_attachment(), context.command_encoder());
        let target = Target::new(colour.view, depth.get_attachment(StoreOp::Store).view)
            .at(extracted.viewport.xy().into());
        // Without HDR, Bevy's own shaders tone-map as they draw.
        forest.composite(encoder, view, if camera.hdr { target } else { target.tone_mapped() })?;
        // An empty pass resolves the samples, in case no transparent pass follows.
        if colour.resolve_target.is_some() {
            encoder
                .begin_render_pass(&RenderPassDescriptor { color_attachments: &[Some(colour)], ..default() });
        }
        Ok(())
    });
}
