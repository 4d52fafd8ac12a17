export const QUERY = 'setting:query';
export const MUTATION = 'setting:mutation';
export const GLOBAL_PRIVILEGE = 'setting:global';
/** A kind follows this prefix, as in `setting:own:user`. That privilege opens the caller's own level of the kind. */
export const OWN = 'setting:own:';
