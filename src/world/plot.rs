//! A rectangle of a world's ground.

use glam::{Vec2, Vec3, Vec3Swizzles};

/// Along X and Z.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plot {
    pub low: Vec2,
    pub high: Vec2,
}

impl Plot {
    pub const EVERYWHERE: Self = Self { low: Vec2::MIN, high: Vec2::MAX };

    /// Its high edges are outside, so that plots side by side share no tree.
    pub fn contains(&self, point: Vec3) -> bool {
        point.xz().cmpge(self.low).all() && point.xz().cmplt(self.high).all()
    }

    /// Its part of a rectangle of this size round the origin.
    pub fn within(self, size_m: Vec2) -> Self {
        let [low, high] = [self.low, self.high].map(|corner| corner.clamp(-size_m / 2.0, size_m / 2.0));
        Self { low, high }
    }

    pub fn size(&self) -> Vec2 {
        self.high - self.low
    }
}

impl std::str::FromStr for Plot {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |part: &str| part.trim().parse().ok().filter(|number: &f32| number.is_finite());
        match text.split(',').map(number).collect::<Option<Vec<f32>>>().as_deref() {
            Some(&[x0, z0, x1, z1]) if x0 != x1 && z0 != z1 => {
                let (first, second) = (Vec2::new(x0, z0), Vec2::new(x1, z1));
                Ok(Self { low: first.min(second), high: first.max(second) })
            }
            _ => Err("give two opposite corners in metres, such as -50,-50,50,50".into()),
        }
    }
}
