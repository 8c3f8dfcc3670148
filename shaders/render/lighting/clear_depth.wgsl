// Clears the viewport's depth to the far plane. A render pass can clear only a whole texture.
#include "render/bindings/fullscreen.inc.wgsl"

@fragment
fn fragment() {}
