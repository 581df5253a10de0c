"""A band taken apart into its lead, bass, drums and the rest, given what each of them plays."""
