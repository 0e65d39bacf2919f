//! Finding and describing the parts of an effect.

use std::ops::Range;

use super::forward;
use crate::{
    Annotated, EffectDesc, HandleOrName, ParameterDesc, ParameterHandle, PassDesc, PassHandle, Result,
    TechniqueDesc, TechniqueHandle,
};

forward! {
    /// How many parameters and techniques there are.
    #[doc(alias = "GetDesc")]
    fn desc(&self) -> EffectDesc;

    /// Describes a parameter, member, element or annotation.
    #[doc(alias = "GetParameterDesc")]
    fn parameter_desc(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<ParameterDesc<'_>>;

    /// Describes a technique.
    #[doc(alias = "GetTechniqueDesc")]
    fn technique_desc(&self, technique: impl HandleOrName<TechniqueHandle>) -> Result<TechniqueDesc<'_>>;

    /// Describes a pass. It evaluates the pass's shader selectors, and fails if one is out of range.
    #[doc(alias = "GetPassDesc")]
    fn pass_desc(&mut self, pass: impl HandleOrName<PassHandle>) -> Result<PassDesc<'_>>;

    /// The top-level parameters, in the order of their declarations. The effect can be changed meanwhile.
    ///
    /// ```
    /// use fx_runtime::{CompileOptions, Device, Effect};
    ///
    /// let source = "float Now : TIME; float Speed; technique { pass {} }";
    /// let mut effect = Effect::from_memory(&Device::null(64, 64)?, source, &CompileOptions::new())?;
    /// for parameter in effect.parameters() {
    ///     if effect.parameter_desc(parameter)?.semantic == Some("TIME") {
    ///         effect.set_float(parameter, 2.5)?;
    ///     }
    /// }
    /// assert_eq!(effect.float("Now")?, 2.5);
    /// # Ok::<(), fx_runtime::Error>(())
    /// ```
    fn parameters(&self) -> impl ExactSizeIterator<Item = ParameterHandle> + use<>;

    /// A member of the struct `parent`, or with `None` a top-level parameter.
    #[doc(alias = "GetParameter")]
    fn parameter(&self, parent: Option<ParameterHandle>, index: u32) -> Option<ParameterHandle>;

    /// What a path such as `lights[1].range` or `tint@UIName` leads to, starting among the members of
    /// `parent`, or with `None` among the top-level parameters. Letter case counts.
    #[doc(alias = "GetParameterByName")]
    fn parameter_by_name(&self, parent: Option<ParameterHandle>, path: &str) -> Option<ParameterHandle>;

    /// The first member of `parent`, or with `None` top-level parameter, that has this semantic in any
    /// letter case.
    #[doc(alias = "GetParameterBySemantic")]
    fn parameter_by_semantic(
        &self, parent: Option<ParameterHandle>, semantic: &str
    ) -> Option<ParameterHandle>;

    /// An element of an array.
    #[doc(alias = "GetParameterElement")]
    fn parameter_element(
        &self, array: impl HandleOrName<ParameterHandle>, index: u32
    ) -> Option<ParameterHandle>;

    /// The annotations of a top-level parameter, technique or pass. Anything else has none.
    fn annotations(&self, owner: impl Annotated) -> impl ExactSizeIterator<Item = ParameterHandle>;

    /// One of [`annotations`](Self::annotations).
    #[doc(alias = "GetAnnotation")]
    fn annotation(&self, owner: impl Annotated, index: u32) -> Option<ParameterHandle>;

    /// What a path leads to, starting among the annotations of `owner`. Letter case counts.
    #[doc(alias = "GetAnnotationByName")]
    fn annotation_by_name(&self, owner: impl Annotated, path: &str) -> Option<ParameterHandle>;

    /// The techniques, in the order of their declarations.
    fn techniques(&self) -> impl ExactSizeIterator<Item = TechniqueHandle> + use<>;

    /// One of [`techniques`](Self::techniques).
    #[doc(alias = "GetTechnique")]
    fn technique(&self, index: u32) -> Option<TechniqueHandle>;

    /// The first technique of this name.
    #[doc(alias = "GetTechniqueByName")]
    fn technique_by_name(&self, name: &str) -> Option<TechniqueHandle>;

    /// A pass of a technique.
    #[doc(alias = "GetPass")]
    fn pass(&self, technique: impl HandleOrName<TechniqueHandle>, index: u32) -> Option<PassHandle>;

    /// The first pass of this name in a technique.
    #[doc(alias = "GetPassByName")]
    fn pass_by_name(&self, technique: impl HandleOrName<TechniqueHandle>, name: &str) -> Option<PassHandle>;

    /// Whether a technique reads a top-level parameter through its states, shaders, selectors or samplers,
    /// whatever the selectors choose. Members, elements and skipped constants never count as used.
    #[doc(alias = "IsParameterUsed")]
    fn is_parameter_used(
        &self, parameter: impl HandleOrName<ParameterHandle>, technique: impl HandleOrName<TechniqueHandle>
    ) -> Result<bool>;

    /// From now on, passes send only these elements of a top-level array to shaders' registers.
    #[doc(alias = "SetArrayRange")]
    fn set_array_range(
        &mut self, array: impl HandleOrName<ParameterHandle>, elements: Range<u32>
    ) -> Result<()>;
}
