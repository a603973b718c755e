// The queries that more than one row runs. No index serves them.

/** Matches one order in 400. */
export const THREE_CONDITIONS = { status: 'paid', total: { $gt: 900 }, 'address.city': 'Oslo' };

export const GROUP = [
  { $group: { _id: '$address.city', orders: { $sum: 1 }, customers: { $sum: '$customer' }, top: { $max: '$total' } } },
  { $sort: { _id: 1 } },
];
