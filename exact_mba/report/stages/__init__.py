"""A certificate's LP and steps go in; what they decided comes out, as text and as a drawing."""
