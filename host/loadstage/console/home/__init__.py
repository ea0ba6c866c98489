"""The home screen of a site's folder, and its forms."""
