/// The answers to all looks ahead in a sentence, found in one pass over it and one back.
pub(super) struct Route {
    /// `None` if the input is wrong, or beyond the limits of an atlas.
    found: Option<(Survey, Itinerary)>,
}

impl Route {
    fn of(mut survey: Survey, is_complete: bool) -> Self {
        let trail = is_complete.then(|| core::mem::take(&mut survey.trail));
        let itinerary = trail.map(|trail| Itinerary::new(&survey.atlas, trail));
        Self { found: itinerary.map(|itinerary| (survey, itinerary)) }
    }

    /// `entry` is the step at which the recogniser starts.
    pub(super) fn through(entry: usize, tokens: &[Packed]) -> Self {
        let mut survey = Survey::new();
        let is_complete = survey.follow_tokens(entry, tokens).is_some();
        Self::of(survey, is_complete)
    }

    /// Also gives the tokens, if it finds a route.
    #[cfg(feature = "contextual")]
    pub(super) fn through_text(entry: usize, reader: Reader<'_>) -> (Self, Vec<Packed>) {
        let mut survey = Survey::new();
        let tokens = survey.follow_text(entry, reader);
        (Self::of(survey, tokens.is_some()), tokens.unwrap_or_default())
    }

    /// Whether the first side is taken at the next fork with this number, before the token at `position`.
    /// Once it cannot tell, it never can again.
    #[inline]
    pub(super) fn verdict(
        &mut self,
        fork: usize,
        position: usize,
        #[cfg(feature = "heeds")] guards: &[(usize, bool)],
    ) -> Option<bool> {
        let (survey, itinerary) = self.found.as_mut()?;
        let verdict = itinerary.verdict(
            &survey.atlas,
            fork,
            position,
            #[cfg(feature = "heeds")]
            guards,
        );
        if verdict.is_none() {
            self.found = None;
        }
        verdict
    }
}
