//! What EGL and WGL are asked for.

use glutin::context::{
    ContextApi, ContextAttributes, ContextAttributesBuilder, GlProfile, Robustness, Version,
};

use super::Api;

/// Has `create` make a context of `api`: one that reports resets, if the driver has such.
pub(super) fn context<T>(
    api: Api,
    create: impl Fn(&ContextAttributes) -> glutin::error::Result<T>,
) -> glutin::error::Result<T> {
    let attempt = |robustness| {
        let attributes = ContextAttributesBuilder::new().with_robustness(robustness);
        let attributes = match api {
            Api::OpenGl => attributes
                .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
                .with_profile(GlProfile::Core),
            Api::OpenGlEs => attributes.with_context_api(ContextApi::Gles(Some(Version::new(3, 0)))),
        };
        create(&attributes.build(None))
    };
    attempt(Robustness::RobustLoseContextOnReset).or_else(|_| attempt(Robustness::NotRobust))
}
