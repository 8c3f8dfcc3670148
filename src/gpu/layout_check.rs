//! Compares Rust's layout of a shared struct with naga's, member by member.

use super::Shader;

pub struct Module(pub naga::Module);

impl Module {
    pub fn parse(shader: Shader) -> Self {
        let source = shader.source(None).unwrap();
        Self(
            naga::front::wgsl::parse_str(&source)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source))),
        )
    }

    /// The named struct's members with their offsets, and its size.
    pub fn layout_of(&self, name: &str) -> (Vec<(&str, usize)>, usize) {
        let found = self.0.types.iter().find(|(_, kind)| kind.name.as_deref() == Some(name));
        let Some(naga::TypeInner::Struct { members, span }) = found.map(|(_, kind)| &kind.inner) else {
            panic!("the shader has no struct {name}");
        };
        let members = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize));
        (members.collect(), *span as usize)
    }

    pub fn size_of(&self, name: &str) -> usize {
        self.layout_of(name).1
    }
}

/// For structs that bytemuck casts. List the fields that the shader has.
macro_rules! assert_pod {
    ($module:expr, $name:ident { $($field:ident),+ }) => {
        let members = vec![$((stringify!($field), std::mem::offset_of!($name, $field))),+];
        assert_eq!($module.layout_of(stringify!($name)), (members, size_of::<$name>()), stringify!($name));
    };
}

/// For structs that encase writes. List every field, in the order that Rust declares them.
macro_rules! assert_uniform {
    ($module:expr, $name:ident { $($field:ident),+ }) => {
        // Destructuring fails to compile if a field is missing, and `Debug` gives their order.
        let value = $name::default();
        let $name { $($field: _),+ } = &value;
        let printed = format!("{value:#?}");
        let places = [$(printed.find(concat!("\n    ", stringify!($field), ":")).unwrap()),+];
        assert!(places.is_sorted(), "list the fields of {} as they are declared", stringify!($name));
        let offset = |index| <$name as encase::ShaderType>::METADATA.offset(index) as usize;
        let members = [$(stringify!($field)),+].into_iter().enumerate().map(|(n, name)| (name, offset(n)));
        let size = <$name as encase::ShaderType>::min_size().get() as usize;
        assert_eq!($module.layout_of(stringify!($name)), (members.collect(), size), stringify!($name));
    };
}

pub(crate) use {assert_pod, assert_uniform};
